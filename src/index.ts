/**
 * The syncher, and reading and writing URDF.
 * @module urdf-sync
 */
export { UrdfSyncher } from './sync/UrdfSyncher.js';
export { MainThreadDispatcher, type DispatcherAction } from './sync/MainThreadDispatcher.js';
export type {
  Appearance,
  AttachedData,
  Change,
  InstanceId,
  JointValues,
  Limits,
  LinkHit,
  LinkReference,
  Problem,
  ProblemCode,
  RobotInstance,
  RunningInstance,
  Stats,
  SyncherEvents,
  SynchOptions,
  TagHooks,
  UrdfSource,
  UrdfSyncherOptions,
} from './sync/types.js';
export type {
  Box,
  Display,
  FrameClient,
  GeometryData,
  GltfPrimitive,
  Look,
  Matrix,
  Vector3Like,
  Pose,
  Ray,
  RayHit,
  SceneAdapter,
  SceneBatch,
  SceneGeometry,
  ScenePanel,
  ScenePoints,
  SceneTexture,
} from './sync/SceneAdapter.js';

export { editUrdf } from './urdf/editUrdf.js';
export { generateNonReferenceId, type ElementPlace } from './urdf/ids.js';
export { parseUrdf, type ParseOptions } from './urdf/parseUrdf.js';
export { serializeUrdf } from './urdf/serializeUrdf.js';
export { UrdfError, type UrdfErrorCode, type UrdfWarning, type UrdfWarningCode } from './urdf/UrdfError.js';
export type { JointValue } from './urdf/kinematics.js';
export type { UrdfLimits } from './urdf/limits.js';
export type {
  Collision,
  Geometry,
  Inertial,
  Joint,
  JointType,
  Link,
  Material,
  Origin,
  Rgba,
  UrdfContent,
  UrdfModel,
  Visual,
} from './urdf/model.js';
export type { Vec3 } from './math/pose.js';
export type { TextPosition } from './text/LineIndex.js';
export type { XmlElement } from './text/xml.js';

export type { Packages } from './assets/address.js';
export type { LoadAsset } from './assets/Downloader.js';
export type { DecodeContext, MeshData, MeshDecoder, MeshMaterial, MeshPart } from './assets/mesh.js';
export type { LoadingProgress } from './assets/ProgressMeter.js';

export { Panels } from './panels/Panels.js';
export type { Panel, PanelOptions } from './panels/types.js';
export type { PanelImage } from './plots/images.js';
export type { PanelStatus } from './plots/paintPanel.js';
export type { PanelContent, PanelValue } from './plots/PanelData.js';
export type { Bucket, Series } from './plots/TimeSeries.js';
