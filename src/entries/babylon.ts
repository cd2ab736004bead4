/**
 * The adapter for Babylon.js.
 * @module urdf-sync/babylon
 */
export { BabylonAdapter, type BabylonAdapterOptions } from '../engines/babylon/BabylonAdapter.js';
