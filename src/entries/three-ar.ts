/**
 * Taking a Three.js scene's robots into the room, with WebXR.
 * @module urdf-sync/three-ar
 */
export { ThreeAR } from '../engines/three/ar/ThreeAR.js';
export type { ThreeARGesture, ThreeAROptions } from '../engines/three/ar/types.js';
export type { ARState, MenuButton, MenuRow, Placement } from '../xr/types.js';
