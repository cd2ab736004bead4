import { ARCommander } from 'urdf-sync/ros';
import { ROUTES, type ViewerSettings } from './protocol.js';
import type { Robot, Syncher } from './types.js';

/** Follows the instance manager, or `robot_description` for as long as no manager has spoken. */
export function followCell(syncher: Syncher, settings: ViewerSettings): ARCommander<Robot['root']> {
  const forEach = (pattern: string | undefined): string | ((robot: Robot) => string) | undefined =>
    pattern?.includes('{id}') ? ({ id }) => pattern.split('{id}').join(String(id)) : pattern;
  return new ARCommander(syncher, {
    rosbridge: ROUTES.rosbridge,
    rest: settings.hasRest ? ROUTES.rest : undefined,
    // With files, the description is what the user is editing.
    robotDescription: !settings.hasFiles,
    preferState: true,
    jointStates: forEach(settings.jointStates),
    fixedFrame: settings.fixedFrame,
    tfPrefix: forEach(settings.tfPrefix),
    debug: true,
  });
}
