import type { InstanceId } from 'urdf-sync';
import type { RestCommunicator } from 'urdf-sync/ros';

const LIST_AGAIN_MS = 10_000;

/** What the instance manager can start, and what it runs that is no robot. The viewer has one if there is a manager. */
export class Components {
  /** Why the manager gave no list. */
  fault: string | undefined;
  names: readonly string[] = [];
  running: readonly (readonly [id: InstanceId, name: string])[] = [];
  private listedAtMs = -Infinity;

  constructor(private readonly rest: RestCommunicator) {}

  async start(name: string): Promise<void> {
    await this.rest.startInstance(name);
    await this.list(true);
  }

  async stop(id: InstanceId): Promise<void> {
    await this.rest.stopInstance(id);
    await this.list(true);
  }

  refresh(): void {
    if (performance.now() - this.listedAtMs > LIST_AGAIN_MS)
      void this.list(this.listedAtMs === -Infinity || this.fault !== undefined);
  }

  /** The list of instances carries every URDF, so it is not asked for again and again. */
  private async list(withInstances: boolean): Promise<void> {
    this.listedAtMs = performance.now();
    try {
      this.names = (await this.rest.listComponents()).map(({ pretty_name }) => String(pretty_name));
      if (withInstances) {
        this.running = (await this.rest.listInstances())
          .filter(({ inst }) => !String(inst.urdf_dyn).includes('<'))
          .map(({ inst, comp }) => [inst.inst_id, String(comp?.pretty_name)]);
      }
      this.fault = undefined;
    } catch (error) {
      this.fault = (error as Error).message;
    }
  }
}
