import { syncherPort } from '../sync/SyncherPort.js';
import type { InstanceId } from '../sync/types.js';
import type { UrdfSyncher } from '../sync/UrdfSyncher.js';
import type { BabylonAROptions, MenuRow } from '../engines/babylon/ar/types.js';

const LIST_AGAIN_MS = 10_000;
const CONFIRM_WITHIN_MS = 4000;

/** The menu's rows that start and stop robots. */
export class RobotRows {
  private components: readonly string[] = [];
  private listedAtMs = -Infinity;
  private readonly busy = new Set<string>();
  private confirming: { readonly label: string; readonly untilMs: number } | undefined;

  constructor(
    private readonly syncher: UrdfSyncher<unknown>,
    private readonly rest: NonNullable<BabylonAROptions['rest']>,
    private readonly report: (error: unknown) => void,
  ) {}

  /** Components first, so that their buttons hold still as robots come and go. */
  rows(): MenuRow[] {
    if (performance.now() - this.listedAtMs > LIST_AGAIN_MS) this.list();
    const feed = syncherPort(this.syncher);
    const running = [...this.syncher.instances.values()].filter(({ id }) => feed.isFromState(id));
    return [
      ...this.components.map((name) => this.row(name, 'Start', () => this.rest.startInstance(name))),
      ...running.map(({ id, name }) => this.stopRow(id, `#${id} ${name}`)),
    ];
  }

  /** A stray pinch must not stop a real robot, so it takes two. */
  private stopRow(id: InstanceId, label: string): MenuRow {
    const { confirming } = this;
    if (this.busy.has(label) || (confirming?.label === label && performance.now() < confirming.untilMs))
      return this.row(label, 'Sure?', () => this.rest.stopInstance(id));
    const select = (): unknown =>
      (this.confirming = { label, untilMs: performance.now() + CONFIRM_WITHIN_MS });
    return { label, buttons: [{ label: 'Stop', select }] };
  }

  private row(label: string, verb: string, act: () => Promise<unknown>): MenuRow {
    if (this.busy.has(label)) return { label, buttons: [{ label: '…', select: () => undefined }] };
    const select = (): Promise<unknown> => {
      this.confirming = undefined;
      this.busy.add(label);
      return act().finally(() => this.busy.delete(label));
    };
    return { label, buttons: [{ label: verb, select }] };
  }

  private list(): void {
    this.listedAtMs = performance.now();
    this.rest
      .listComponents()
      .then((components) => (this.components = components.map(({ pretty_name }) => String(pretty_name))))
      .catch(this.report);
  }
}
