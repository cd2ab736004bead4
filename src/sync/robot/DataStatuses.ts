import type { Problem } from '../types.js';

/** What one commander says of the data that it feeds to one instance. */
export interface DataStatus {
  /** Judges anew, so that the answer is right while no frames are drawn. */
  isStale(): boolean;
  /** The last frame's verdict, and its causes. */
  readonly looksStale: boolean;
  readonly problems: readonly Problem[];
  /** Whether the commander was disposed. */
  readonly isEnded: boolean;
}

/** The statuses of the instance of its `InstanceSlot`. A disposed commander's counts only until another takes over. */
export class DataStatuses {
  private list: readonly DataStatus[] = [];

  get isStale(): boolean {
    for (const status of this.list) if (status.isStale()) return true;
    return false;
  }

  get looksStale(): boolean {
    return this.list.some(({ looksStale }) => looksStale);
  }

  get problems(): Problem[] {
    return this.list.flatMap(({ problems }) => problems);
  }

  put(status: DataStatus): void {
    const all = this.list.includes(status) ? this.list : [...this.list, status];
    const live = all.filter(({ isEnded }) => !isEnded);
    this.list = live.length > 0 ? live : [status];
  }

  clear(): void {
    this.list = [];
  }
}
