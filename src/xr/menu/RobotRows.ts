import { syncherPort } from '../../sync/SyncherPort.js';
import type { UrdfSyncher } from '../../sync/UrdfSyncher.js';
import type { MenuRow, RobotManager } from '../types.js';

const LIST_AGAIN_MS = 10_000;

/** The rows of its `Menu` that start and stop robots through the instance manager. */
export class RobotRows {
  private components: readonly string[] = [];
  private listedAtMs = -Infinity;
  private readonly busy = new Set<string>();

  constructor(
    private readonly syncher: UrdfSyncher<unknown>,
    private readonly rest: RobotManager,
    private readonly report: (error: unknown) => void,
  ) {}

  /** Components first, so that their buttons hold still as robots come and go. */
  rows(): MenuRow[] {
    if (performance.now() - this.listedAtMs > LIST_AGAIN_MS) this.list();
    const port = syncherPort(this.syncher);
    const running = [...this.syncher.instances.values()].filter(({ id }) => port.isFromState(id));
    return [
      ...this.components.map((name) => this.row(name, 'Start', () => this.rest.startInstance(name))),
      ...running.map(({ id, name }) => this.row(`#${id} ${name}`, 'Stop', () => this.rest.stopInstance(id))),
    ];
  }

  private row(label: string, verb: 'Start' | 'Stop', act: () => Promise<unknown>): MenuRow {
    if (this.busy.has(label)) return { label, buttons: [{ label: '…', select: () => undefined }] };
    const select = (): Promise<unknown> => {
      this.busy.add(label);
      return act().finally(() => this.busy.delete(label));
    };
    // A stray pinch must not stop a real robot.
    return { label, buttons: [{ label: verb, select, confirm: verb === 'Stop' }] };
  }

  private list(): void {
    this.listedAtMs = performance.now();
    this.rest
      .listComponents()
      .then((components) => (this.components = components.map(({ pretty_name }) => String(pretty_name))))
      .catch(this.report);
  }
}
