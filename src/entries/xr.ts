/**
 * Laying a twin on the real robot, with no engine.
 * @module urdf-sync/xr
 */
export {
  solveAlignment,
  type Alignment,
  type AlignmentOptions,
  type AlignmentPair,
} from '../xr/align/solveAlignment.js';
export type { AROptions, ARState, MenuButton, MenuRow, Placement } from '../xr/types.js';
