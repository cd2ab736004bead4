import { PointerDragBehavior } from '@babylonjs/core/Behaviors/Meshes/pointerDragBehavior.js';
import { PointerEventTypes, type PointerInfo } from '@babylonjs/core/Events/pointerEvents.js';
import { StandardMaterial } from '@babylonjs/core/Materials/standardMaterial.js';
import { Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import { CreateSphere } from '@babylonjs/core/Meshes/Builders/sphereBuilder.js';
import type { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import type { Joint, UrdfModel } from 'urdf-sync';
import { rosPoseOf, type RosPose } from 'urdf-sync/ros';
import type { Robot, Syncher } from '../types.js';

const DIAMETER = 0.14;
const MIN_ARM_JOINTS = 2;
/** Less than this, in metres, is a click and no goal. */
const MIN_MOVE = 0.01;

/** A ball on the first arm's tool. Where it is dropped is the goal, with the tool's orientation. */
export class GoalTarget {
  readonly dispose: () => void;
  private readonly ball: Mesh;
  private readonly drag = new PointerDragBehavior();
  private arm: { readonly robot: Robot; readonly model: UrdfModel; readonly tool: string } | undefined;
  private picked: { readonly at: Vector3; readonly orientation: RosPose['orientation'] } | undefined;
  private isOnTool = true;

  constructor(
    private readonly syncher: Syncher,
    cell: Robot['root'],
    /** With a fixed frame, the goal is in that, and so only a robot that tf has placed can have one. */
    private readonly needsPlace: boolean,
    send: (goal: RosPose) => unknown,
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
      if (goal) send(goal);
    });
    const stopFollowing = syncher.on('change', () => this.findArm());
    // Babylon also ends a drag when focus or the hand is lost, which must not move an arm.
    const checkRelease = ({ event }: PointerInfo): void => {
      const isReal = event instanceof PointerEvent && event.type === 'pointerup';
      if (!isReal && this.picked) this.returnToTool();
    };
    const observers = [
      scene.onPointerObservable.add(checkRelease, PointerEventTypes.POINTERUP, true),
      scene.onBeforeRenderObservable.add(() => this.followTool()),
    ];
    this.findArm();
    this.dispose = () => {
      // Taking it away ends a drag, which must not count as a drop.
      this.picked = undefined;
      stopFollowing();
      for (const observer of observers) observer.remove();
      ball.dispose(false, true);
    };
  }

  /** Gives up a drag, or a goal that was not sent. */
  returnToTool(): void {
    this.isOnTool = true;
    this.picked = undefined;
  }

  private findArm(): void {
    const before = this.arm?.robot;
    const [arm] = [...this.syncher.instances.values()].flatMap((robot) => {
      const tool = this.arm?.model === robot.model ? this.arm.tool : toolOf(robot.model);
      return tool === undefined ? [] : [{ robot, model: robot.model, tool }];
    });
    this.arm = arm;
    if (this.arm?.robot !== before) this.returnToTool();
  }

  private get tool(): Robot['root'] | undefined {
    return this.arm?.robot.links.get(this.arm.tool);
  }

  private followTool(): void {
    const { tool, arm } = this;
    const isTrue = arm !== undefined && !arm.robot.stale && (arm.robot.placed || !this.needsPlace);
    if (this.ball.isEnabled(false) !== isTrue) this.ball.setEnabled(isTrue);
    if (!isTrue) this.returnToTool();
    if (tool && this.isOnTool && !this.picked) this.ball.setAbsolutePosition(tool.getAbsolutePosition());
  }

  private pick(): void {
    const { syncher, arm, tool } = this;
    const pose = arm && tool && rosPoseOf(syncher, tool, arm.robot.root);
    this.picked = pose && { at: this.ball.position.clone(), orientation: pose.orientation };
  }

  private drop(): RosPose | undefined {
    const { syncher, arm, picked, ball } = this;
    this.picked = undefined;
    if (!arm || !picked || Vector3.Distance(picked.at, ball.position) < MIN_MOVE) return undefined;
    this.isOnTool = false;
    const pose = rosPoseOf(syncher, ball, arm.robot.root);
    return pose && { position: pose.position, orientation: picked.orientation };
  }
}

/** The link at the end of the longest chain of turning joints, short of a gripper's fingers. */
function toolOf({ root, joints }: UrdfModel): string | undefined {
  const below = new Map<string, Joint[]>();
  for (const joint of joints.values()) below.set(joint.parent, [...(below.get(joint.parent) ?? []), joint]);
  const chains = [{ link: root, turning: 0 }];
  for (const { link, turning } of chains) {
    const next = below.get(link) ?? [];
    const forks = next.filter(({ type }) => type !== 'fixed').length > 1;
    if (forks && turning >= MIN_ARM_JOINTS) continue;
    for (const { type, child } of next)
      chains.push({ link: child, turning: turning + Number(type === 'revolute' || type === 'continuous') });
  }
  const longest = chains.reduce((best, one) => (one.turning > best.turning ? one : best));
  if (longest.turning < MIN_ARM_JOINTS) return undefined;
  // By convention these name the point that planners move.
  return (
    chains.find(({ link, turning }) => turning === longest.turning && /(tool0|flange|tcp)$/i.test(link))
      ?.link ?? longest.link
  );
}
