import { ArcRotateCamera } from '@babylonjs/core/Cameras/arcRotateCamera.js';
import { Engine } from '@babylonjs/core/Engines/engine.js';
import { HemisphericLight } from '@babylonjs/core/Lights/hemisphericLight.js';
import { Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import { Scene } from '@babylonjs/core/scene.js';
import { BabylonAdapter } from 'urdf-sync/babylon';
import { BabylonAR } from 'urdf-sync/babylon-ar';

const engine = new Engine(document.querySelector('canvas'));
const scene = new Scene(engine);
new ArcRotateCamera('camera', 0.8, 1.2, 2, new Vector3(0, 0.45, 0), scene).minZ = 0.05;
new HemisphericLight('sky', new Vector3(1, 2, 1), scene);
Object.assign(window, { BabylonAR });

export const adapter = new BabylonAdapter(scene);
export const startDrawing = () => engine.runRenderLoop(() => scene.render());
