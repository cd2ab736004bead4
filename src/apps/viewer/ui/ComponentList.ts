import type { InstanceId } from 'urdf-sync';
import type { RestCommunicator } from 'urdf-sync/ros';
import type { Syncher } from '../types.js';
import { actionButton, element, find } from './dom.js';

const LIST_AGAIN_MS = 10_000;

/** The sidebar's list of what the instance manager can start, and of what it runs that is no robot. */
export class ComponentList {
  /** Why the manager gave no list. */
  fault: string | undefined;
  private listedAtMs = -Infinity;
  private components: readonly string[] = [];
  private running: (readonly [id: InstanceId, name: string])[] = [];
  private shown = '';

  constructor(
    private readonly syncher: Syncher,
    private readonly rest: RestCommunicator,
    private readonly allowsControl: boolean,
    private readonly report: (error: unknown) => void,
  ) {
    find('#components').hidden = false;
    if (!allowsControl)
      find('#components').append(
        element('p', { className: 'quiet' }, 'Starting and stopping need --allow-control.'),
      );
  }

  stopButton(id: InstanceId, name: string): HTMLButtonElement {
    return this.button('Stop', `${name} #${id}`, () => this.rest.stopInstance(id));
  }

  refresh(): void {
    if (performance.now() - this.listedAtMs > LIST_AGAIN_MS)
      void this.list(this.listedAtMs === -Infinity || this.fault !== undefined);
    const others = this.running.filter(([id]) => !this.syncher.instances.has(id));
    const key = JSON.stringify([this.components, others]);
    if (key === this.shown) return;
    this.shown = key;
    const row = (text: string, className: string, button: HTMLElement): HTMLElement =>
      element('li', { className: 'row' }, element('span', { className }, text), button);
    find('#components ul').replaceChildren(
      ...this.components.flatMap((name) => [
        row(
          name,
          'name',
          this.button('Start', name, () => this.rest.startInstance(name)),
        ),
        ...others.flatMap(([id, of]) =>
          of === name ? [row(`#${id} is running`, 'name quiet', this.stopButton(id, name))] : [],
        ),
      ]),
    );
  }

  private button(verb: string, subject: string, act: () => Promise<unknown>): HTMLButtonElement {
    const button = actionButton(verb, subject, () => act().then(() => this.list(true)), this.report);
    return Object.assign(button, { disabled: !this.allowsControl });
  }

  /** The list of instances carries every URDF, so it is not asked for again and again. */
  private async list(withInstances: boolean): Promise<void> {
    this.listedAtMs = performance.now();
    try {
      this.components = (await this.rest.listComponents()).map(({ pretty_name }) => String(pretty_name));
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
