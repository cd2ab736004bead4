/**
 * The adapter for Three.js.
 * @module urdf-sync/three
 */
export { ThreeAdapter, type ThreeAdapterOptions } from '../engines/three/ThreeAdapter.js';
