import type { UrdfModel } from '../../urdf/model/model.js';
import { descriptionOf } from '../../urdf/read/assemble.js';

/** For each joint whose `<mimic>` works, the name of the joint at the head of its chain. */
export function mimicLeaders(model: UrdfModel): Map<string, string> {
  const leaders = new Map<string, string>();
  for (const { name, mimic } of descriptionOf(model)?.mimics ?? [])
    leaders.set(name, leaders.get(mimic!.joint) ?? mimic!.joint);
  return leaders;
}
