import { syncherPort } from '../sync/SyncherPort.js';
import type { Appearance, RobotInstance } from '../sync/types.js';
import type { UrdfSyncher } from '../sync/UrdfSyncher.js';
import type { MenuButton } from './types.js';

const LOOKS = {
  Solid: { mode: 'solid', opacity: 1 },
  'See-through': { mode: 'solid', opacity: 0.45 },
  Outline: { mode: 'outline', opacity: 1 },
  Invisible: { mode: 'occluder', opacity: 1 },
} as const satisfies Record<string, Appearance>;

type Field = keyof Appearance;

/** How the twins are shown during a session, laid over what the app set. A `Room` owns it. */
export class Looks {
  /** Undefined leaves the app's look. */
  chosen: keyof typeof LOOKS | undefined;
  private readonly extras: { frames?: boolean; collisions?: boolean } = {};
  /** For each robot, the fields that the session has set, and what the app had in them. */
  private readonly changed = new Map<RobotInstance, { readonly set: Appearance; readonly had: Appearance }>();

  constructor(private readonly syncher: UrdfSyncher<unknown>) {}

  /** Three rows of two. */
  buttons(): MenuButton[][] {
    const look = (label: keyof typeof LOOKS): MenuButton => ({ label, select: () => (this.chosen = label) });
    const extra = (field: 'frames' | 'collisions'): MenuButton => {
      const isOn = [...this.syncher.instances.keys()].some(
        (id) => syncherPort(this.syncher).appearanceOf(id)[field],
      );
      return { label: `${isOn ? 'Hide' : 'Show'} ${field}`, select: () => this.toggle(field, !isOn) };
    };
    return [
      [look('Solid'), look('See-through')],
      [look('Outline'), look('Invisible')],
      [extra('frames'), extra('collisions')],
    ];
  }

  /** @param isAligning Whether the twin and the real robot must both be seen, whatever was chosen. */
  update(isAligning: boolean): void {
    const look = isAligning ? 'See-through' : this.chosen;
    this.apply({ ...(look && LOOKS[look]), ...this.extras });
  }

  dispose(): void {
    this.apply({});
  }

  private toggle(field: 'frames' | 'collisions', isOn: boolean): void {
    this.extras[field] = isOn;
    this.update(false);
  }

  private apply(wanted: Appearance): void {
    const { syncher, changed } = this;
    for (const robot of changed.keys()) if (syncher.instances.get(robot.id) !== robot) changed.delete(robot);
    const fields = Object.keys(wanted) as Field[];
    for (const robot of syncher.instances.values()) {
      const { set = {}, had = {} } = changed.get(robot) ?? {};
      if (fields.length === Object.keys(set).length && fields.every((field) => set[field] === wanted[field]))
        continue;
      syncher.setAppearance(robot.id, had);
      const own = syncherPort(syncher).appearanceOf(robot.id);
      changed.set(robot, {
        set: wanted,
        had: Object.fromEntries(fields.map((field) => [field, own[field] ?? null])),
      });
      syncher.setAppearance(robot.id, wanted);
    }
  }
}
