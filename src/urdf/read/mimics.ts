import { quote, quoteSome } from '../../base/text/messages.js';
import type { Joint } from '../model/model.js';
import type { Outline } from './Outline.js';
import type { UrdfWarning } from '../model/UrdfError.js';

/** The joints that follow another, each after the one that it follows. A broken mimic is left out. */
export function orderMimics(
  joints: ReadonlyMap<string, Joint>,
  outline: Outline,
  warnings: UrdfWarning[],
): Joint[] {
  const ordered: Joint[] = [];
  const visited = new Set<Joint>();
  const warn = (joint: Joint, message: string): void => {
    warnings.push(outline.warning('invalid-mimic', message, joint, '<mimic'));
  };
  for (const start of joints.values()) {
    if (!start.mimic) continue;
    const chain: Joint[] = [];
    let joint = start;
    while (joint.mimic && !visited.has(joint)) {
      visited.add(joint);
      const leader = joints.get(joint.mimic.joint);
      if (!leader) {
        const cause = `Joint ${quote(joint.name)} mimics ${quote(joint.mimic.joint)}, which does not exist.`;
        warn(joint, `${cause} It stays at zero until the name is corrected.`);
        break;
      }
      chain.push(joint);
      joint = leader;
    }
    if (chain.includes(joint)) {
      const loop = quoteSome(chain.splice(chain.indexOf(joint)).map(({ name }) => name));
      warn(joint, `The joints ${loop} mimic each other in a loop, so none follows. Remove one <mimic>.`);
    }
    for (const follower of chain.reverse()) ordered.push(follower);
  }
  return ordered;
}
