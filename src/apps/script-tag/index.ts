/* What a script tag puts on the global `UrdfSync`. */
export * from 'urdf-sync';
export * from 'urdf-sync/babylon-ar';
export * from 'urdf-sync/ros';
export * from 'urdf-sync/xr';
export { BabylonAdapter } from './BabylonAdapter.js';
