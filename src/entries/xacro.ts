/**
 * Expands xacro to URDF, with no ROS and no Python.
 * @module urdf-sync/xacro
 */
export {
  expandXacro,
  placeInXacro,
  type XacroExpansion,
  type XacroLimits,
  type XacroOptions,
} from '../loaders/expandXacro.js';
export type { XacroWarning } from '../urdf/xacro/expand.js';
export { XacroError, type XacroErrorCode, type XacroPlace } from '../urdf/xacro/XacroError.js';
