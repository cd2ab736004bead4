/**
 * Taking a Babylon.js scene's robots into the room, with WebXR.
 * @module urdf-sync/babylon-ar
 */
export { BabylonAR } from '../engines/babylon/ar/BabylonAR.js';
export type { BabylonARState, BabylonAROptions } from '../engines/babylon/ar/types.js';
export type { Placement, MenuButton, MenuRow } from '../xr/types.js';
