import { ARCommander, connectRosboard, RosConnector } from 'urdf-sync/ros';
import { ROUTES, type ViewerSettings } from './protocol.js';
import type { Robot, Syncher } from './types.js';

/** Follows the instance manager, or the robots' descriptions for as long as no manager has spoken. */
export function followCell(syncher: Syncher, settings: ViewerSettings): ARCommander<Robot['root']> {
  const { hasFiles, isRosboard, namespace, rosapi } = settings;
  // A file has no namespace of its own, and takes the one that the command line names.
  const namespaceOfFiles =
    hasFiles && namespace?.length === 1
      ? `/${namespace[0]}`.replace(/\/+/g, '/').replace(/\/$/, '')
      : undefined;
  const namespaceOf = ({ id }: Robot): string =>
    (namespaceOfFiles ?? /^(.*)\/robot_description$/.exec(String(id))?.[1] ?? '').replace(/^\//, '');
  const forEach = (pattern: string | undefined): string | ((robot: Robot) => string) | undefined =>
    pattern && /{(id|namespace)}/.test(pattern)
      ? (robot) =>
          pattern.replace(/{(id|namespace)}/g, (_, name) =>
            name === 'id' ? String(robot.id) : namespaceOf(robot),
          )
      : pattern;
  return new ARCommander(syncher, {
    rosbridge: isRosboard
      ? connectRosboard(ROUTES.rosbridge)
      : new RosConnector(ROUTES.rosbridge, { rosapi }),
    rest: settings.hasRest ? ROUTES.rest : undefined,
    // With files, the description is what the user is editing.
    namespaces: !hasFiles && (namespace ?? true),
    // Robots that the user has named are shown whatever a manager says.
    preferState: hasFiles || !namespace,
    jointStates:
      forEach(settings.jointStates) ?? (namespaceOfFiles ? `${namespaceOfFiles}/joint_states` : undefined),
    fixedFrame: settings.fixedFrame,
    tfPrefix: forEach(settings.tfPrefix),
    debug: !isRosboard,
  });
}
