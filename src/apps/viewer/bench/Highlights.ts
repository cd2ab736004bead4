import { generateNonReferenceId, type Change, type Vec3 } from 'urdf-sync';
import type { Robot, RobotLink, Syncher } from '../types.js';

const CHANGED: Vec3 = [1, 0.82, 0.2];
const POINTED: Vec3 = [0.3, 0.8, 1];
const FLASH_MS = 700;

/** Briefly tints the links that a sync changed, the selected link, and the link under the mouse in a tree. `Bench` owns it. */
export class Highlights {
  private readonly flashing = new Map<Robot, Map<string, object>>();
  private readonly marked: Partial<Record<'pointed' | 'selected', RobotLink>> = {};

  constructor(private readonly syncher: Syncher) {
    syncher.on('change', (change) => {
      const robot = syncher.instances.get(change.instanceId);
      if (robot && change.kind === 'updated') this.flash(robot, linksChangedBy(change, robot));
    });
  }

  mark(kind: 'pointed' | 'selected', link: RobotLink | undefined): void {
    const before = this.marked[kind];
    this.marked[kind] = link;
    for (const one of [before, link]) if (one) this.paint(one.robot, one.link);
  }

  private flash(robot: Robot, links: readonly string[]): void {
    const turn = {};
    const flashing = this.flashing.get(robot) ?? new Map<string, object>();
    this.flashing.set(robot, flashing);
    for (const link of links) {
      flashing.set(link, turn);
      this.paint(robot, link);
    }
    setTimeout(() => {
      for (const link of links) {
        if (flashing.get(link) === turn) flashing.delete(link);
        this.paint(robot, link);
      }
      if (this.flashing.get(robot)?.size === 0) this.flashing.delete(robot);
    }, FLASH_MS);
  }

  private paint(robot: Robot, link: string): void {
    if (this.syncher.instances.get(robot.id) !== robot) return;
    const isPointed = Object.values(this.marked).some((one) => one?.robot === robot && one.link === link);
    const tint = this.flashing.get(robot)?.has(link) ? CHANGED : isPointed ? POINTED : null;
    this.syncher.setAppearance(robot.id, { tint }, link);
  }
}

function linksChangedBy({ created, updated, moved, deleted }: Change, { model }: Robot): string[] {
  // A shape's id is its link's part up to the first slash that is not escaped, and then its own.
  const ownerOf = (id: string): string => /^(?:visual|collision):((?:\\.|[^\\/])*\/)/s.exec(id)?.[1] ?? id;
  const touched = new Set([...created, ...updated, ...moved, ...deleted].map(ownerOf));
  const links = [...model.links.keys()].filter(
    (link) =>
      touched.has(generateNonReferenceId({ kind: 'link', name: link })) ||
      touched.has(ownerOf(generateNonReferenceId({ kind: 'visual', link }))),
  );
  const joints = [...model.joints.values()].filter(({ name }) =>
    touched.has(generateNonReferenceId({ kind: 'joint', name })),
  );
  return [...links, ...joints.map(({ child }) => child)];
}
