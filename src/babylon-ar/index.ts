/**
 * Taking a Babylon.js scene's robots into the room, with WebXR.
 * @module urdf-sync/babylon-ar
 */
export { BabylonAR } from './BabylonAR.js';
export type { BabylonARState, BabylonAROptions, MenuButton, MenuRow } from './types.js';
