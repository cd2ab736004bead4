import type { InstanceId, UrdfModel } from 'urdf-sync';
import type { Robot, Syncher } from '../types.js';
import { element } from '../ui/dom.js';
import { limbsOf, type Limb } from './limbs.js';

export interface Arm extends Limb {
  readonly robot: Robot;
  readonly label: string;
}

/** A manager that restarts gives an id to another robot, so the name is part of what was chosen. */
interface Chosen {
  readonly id: InstanceId;
  readonly name: string;
  readonly tool: string;
  readonly label: string;
}

/**
 * Which robot's tool the goal is for, and the page's list of them. `Control` owns it. A cell's only arm is the default.
 * Once the user has chosen, or has armed control, only the user changes the choice.
 */
export class ArmChoice {
  /** Undefined while none is chosen, or while the chosen one is gone. */
  arm: Arm | undefined;
  private offered: Arm[] = [];
  private chosen: Chosen | undefined;
  private isArmed = false;
  private shown = '';
  private readonly limbs = new WeakMap<UrdfModel, Limb[]>();

  /** @param needsPlace With a fixed frame, the goal is in that, and so only a robot that tf has placed can have one. */
  constructor(
    private readonly syncher: Syncher,
    private readonly list: HTMLSelectElement,
    private readonly needsPlace: boolean,
  ) {
    syncher.on('change', () => this.refresh());
    list.onchange = () => this.choose(this.offered[Number(list.value)]);
    this.refresh();
  }

  get label(): string {
    if (this.arm) return this.arm.label;
    if (this.chosen) return `${this.chosen.label} (gone)`;
    return this.offered.some(({ isArm }) => isArm) ? 'choose an arm' : 'no arm found';
  }

  /** Why the ball is hidden, if it is. */
  get hindrance(): string | undefined {
    const { arm, chosen } = this;
    if (!arm) return chosen ? 'No ball: its robot is gone.' : 'No ball until you choose what it is for.';
    if (arm.robot.stale) return 'No ball while its robot is stale.';
    return this.needsPlace && !arm.robot.placed ? 'No ball until tf has placed its robot.' : undefined;
  }

  get hasOthers(): boolean {
    return this.offered.some((arm) => arm !== this.arm);
  }

  next(): void {
    this.choose(this.offered[(this.offered.indexOf(this.arm!) + 1) % this.offered.length]);
  }

  setArmed(isArmed: boolean): void {
    this.isArmed = isArmed;
    this.refresh();
  }

  private choose(arm: Arm | undefined): void {
    if (arm) this.chosen = remember(arm);
    this.refresh();
  }

  private refresh(): void {
    const all = [...this.syncher.instances.values()].flatMap((robot) => this.armsOf(robot));
    const arms = all.filter(({ isArm }) => isArm);
    const { chosen } = this;
    const isChosen = ({ robot, tool }: Arm): boolean =>
      robot.id === chosen?.id && robot.name === chosen.name && tool === chosen.tool;
    this.offered = [...arms, ...all.filter(({ isArm }) => !isArm)];
    this.arm = chosen ? all.find(isChosen) : arms.length === 1 ? arms[0] : undefined;
    if (this.arm && this.isArmed) this.chosen = remember(this.arm);
    this.show();
  }

  private armsOf(robot: Robot): Arm[] {
    const { id, name, model } = robot;
    const limbs = this.limbs.get(model) ?? limbsOf(model);
    this.limbs.set(model, limbs);
    // The number comes first, since a menu cuts a long label short.
    const title = typeof id === 'number' ? `#${id} ${name}` : id === name ? name : `${name} (${id})`;
    const isOnlyArm = ({ isArm }: Limb): boolean => isArm && limbs.filter((one) => one.isArm).length === 1;
    return limbs.map((limb) => ({
      ...limb,
      robot,
      label: isOnlyArm(limb) ? title : `${title}: ${limb.tool}`,
    }));
  }

  private show(): void {
    const { arm, offered, list } = this;
    const labels = offered.map(({ label }) => label);
    const key = JSON.stringify([this.label, labels]);
    // New options would close the list under the user's pointer.
    if (key === this.shown) return;
    this.shown = key;
    list.replaceChildren(
      ...(arm ? [] : [element('option', { value: '-1', disabled: true }, this.label)]),
      ...labels.map((label, index) => element('option', { value: String(index) }, label)),
    );
    list.value = String(offered.indexOf(arm!));
  }
}

function remember({ robot: { id, name }, tool, label }: Arm): Chosen {
  return { id, name, tool, label };
}
