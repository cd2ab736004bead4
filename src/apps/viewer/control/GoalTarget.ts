import { PointerDragBehavior } from '@babylonjs/core/Behaviors/Meshes/pointerDragBehavior.js';
import { PointerEventTypes, type PointerInfo } from '@babylonjs/core/Events/pointerEvents.js';
import { StandardMaterial } from '@babylonjs/core/Materials/standardMaterial.js';
import { Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import { CreateSphere } from '@babylonjs/core/Meshes/Builders/sphereBuilder.js';
import type { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import { rosPoseOf, type RosPose } from 'urdf-sync/ros';
import type { Robot, Syncher } from '../types.js';
import type { Arm, ArmChoice } from './ArmChoice.js';

const DIAMETER = 0.14;
/** Less than this, in metres, is a click and no goal. */
const MIN_MOVE = 0.01;

/** A ball on the chosen arm's tool. Where it is dropped is the goal, with the tool's orientation. `Control` owns it while armed. */
export class GoalTarget {
  readonly dispose: () => void;
  private readonly ball: Mesh;
  private readonly drag = new PointerDragBehavior();
  private arm: Arm | undefined;
  private picked: { readonly at: Vector3; readonly orientation: RosPose['orientation'] } | undefined;
  private isOnTool = true;

  constructor(
    private readonly syncher: Syncher,
    cell: Robot['root'],
    private readonly choice: ArmChoice,
    send: (goal: RosPose, robot: Robot) => unknown,
  ) {
    const scene = cell.getScene();

    const material = Object.assign(new StandardMaterial('goal', scene), { alpha: 0.75 });
    material.diffuseColor.set(1, 0.45, 0.1);
    material.emissiveColor.set(0.35, 0.14, 0);
    const ball = (this.ball = CreateSphere('goal', { diameter: DIAMETER, segments: 12 }, scene));
    Object.assign(ball, { material, parent: cell }).addBehavior(this.drag);
    this.drag.dragDeltaRatio = 1;
    this.drag.onDragStartObservable.add(() => this.pick());
    this.drag.onDragEndObservable.add(() => {
      const goal = this.drop();
      if (goal) send(goal, this.arm!.robot);
    });
    // Babylon also ends a drag when focus or the hand is lost, which must not move an arm.
    const checkRelease = ({ event }: PointerInfo): void => {
      const isReal = event instanceof PointerEvent && event.type === 'pointerup';
      if (!isReal && this.picked) this.returnToTool();
    };
    const observers = [
      scene.onPointerObservable.add(checkRelease, PointerEventTypes.POINTERUP, true),
      scene.onBeforeRenderObservable.add(() => this.followTool()),
    ];
    this.followTool();
    this.dispose = () => {
      // Taking it away ends a drag, which must not count as a drop.
      this.picked = undefined;
      for (const observer of observers) observer.remove();
      ball.dispose(false, true);
    };
  }

  /** Gives up a drag, or a goal that was not sent. */
  returnToTool(): void {
    this.isOnTool = true;
    this.picked = undefined;
  }

  private get tool(): Robot['root'] | undefined {
    return this.arm?.robot.links.get(this.arm.tool);
  }

  private followTool(): void {
    const [before, arm] = [this.arm, (this.arm = this.choice.arm)];
    const { tool } = this;
    const isTrue = arm !== undefined && this.choice.hindrance === undefined;
    if (this.ball.isEnabled(false) !== isTrue) this.ball.setEnabled(isTrue);
    if (!isTrue || arm.robot !== before?.robot || arm.tool !== before.tool) this.returnToTool();
    if (tool && this.isOnTool && !this.picked) this.ball.setAbsolutePosition(tool.getAbsolutePosition());
  }

  private pick(): void {
    const { syncher, arm, tool } = this;
    const pose = arm && tool && rosPoseOf(syncher, tool, arm.robot.root);
    this.picked = pose && { at: this.ball.position.clone(), orientation: pose.orientation };
  }

  private drop(): RosPose | undefined {
    // The robot may have gone since the last frame.
    this.followTool();
    const { syncher, arm, picked, ball } = this;
    this.picked = undefined;
    if (!arm || !picked || Vector3.Distance(picked.at, ball.position) < MIN_MOVE) return undefined;
    this.isOnTool = false;
    const pose = rosPoseOf(syncher, ball, arm.robot.root);
    return pose && { position: pose.position, orientation: picked.orientation };
  }
}
