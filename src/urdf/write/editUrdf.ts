import { enableMapSet, Immer, type Draft } from 'immer';
import { adoptContent } from './adoptContent.js';
import { descriptionOf } from '../read/assemble.js';
import { NO_URDF_LIMITS } from '../model/limits.js';
import type { UrdfContent, UrdfModel } from '../model/model.js';
import { runToEnd } from '../../base/steps.js';

/**
 * Gives a new model with the recipe's changes, which shares all that the recipe left alone. Elements go by
 * their `name` field: to rename a link, set that, and the `parent` or `child` of its joints.
 *
 * @example
 * ```ts
 * const taller = editUrdf(model, (draft) => {
 *   draft.joints.get('shoulder')!.origin.xyz[2] += 0.1;
 * });
 * ```
 * @throws {@link UrdfError} if the result would be refused as a file.
 */
export function editUrdf(model: UrdfModel, recipe: (draft: Draft<UrdfContent>) => void): UrdfModel {
  enableMapSet();
  // An instance of our own, because an app may have turned freezing off for the shared one.
  const edited = new Immer().produce<UrdfContent>(model, (draft) => void recipe(draft));
  if (edited === model) return model;
  return runToEnd(adoptContent(edited, NO_URDF_LIMITS, descriptionOf(model))).model;
}
