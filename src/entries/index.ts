/**
 * The syncher, and reading and writing URDF.
 * @module urdf-sync
 */
export { UrdfSyncher } from '../sync/UrdfSyncher.js';
export { MainThreadDispatcher, type DispatcherAction } from '../sync/frame/MainThreadDispatcher.js';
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
} from '../sync/types.js';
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
} from '../sync/SceneAdapter.js';

export { editUrdf } from '../urdf/write/editUrdf.js';
export { generateNonReferenceId, type ElementPlace } from '../urdf/model/ids.js';
export { listFiles } from '../urdf/model/listFiles.js';
export { parseUrdf, type ParseOptions } from '../urdf/read/parseUrdf.js';
export { serializeUrdf } from '../urdf/write/serializeUrdf.js';
export {
  UrdfError,
  type UrdfErrorCode,
  type UrdfWarning,
  type UrdfWarningCode,
} from '../urdf/model/UrdfError.js';
export type { JointValue } from '../urdf/model/kinematics.js';
export type { UrdfLimits } from '../urdf/model/limits.js';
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
} from '../urdf/model/model.js';
export type { Vec3 } from '../base/math/pose.js';
export type { TextPosition } from '../base/text/LineIndex.js';
export type { XmlElement } from '../base/text/xml.js';

export type { Packages } from '../assets/load/address.js';
export type { LoadAsset } from '../assets/load/Downloader.js';
export type { DecodeContext, MeshData, MeshDecoder, MeshMaterial, MeshPart } from '../assets/mesh.js';
export type { LoadingProgress } from '../assets/load/ProgressMeter.js';

export { Panels } from '../displays/panels/Panels.js';
export type { Panel, PanelOptions } from '../displays/panels/types.js';
export type { PanelImage } from '../displays/plots/images.js';
export type { PanelStatus } from '../displays/plots/paintPanel.js';
export type { PanelContent, PanelValue } from '../displays/plots/PanelData.js';
export type { Bucket, Series } from '../displays/plots/TimeSeries.js';
