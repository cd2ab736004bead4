import '@babylonjs/core/Engines/Extensions/engine.dynamicTexture.js';
import { StandardMaterial } from '@babylonjs/core/Materials/standardMaterial.js';
import { DynamicTexture } from '@babylonjs/core/Materials/Textures/dynamicTexture.js';
import { CreateGround } from '@babylonjs/core/Meshes/Builders/groundBuilder.js';
import type { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import type { Scene } from '@babylonjs/core/scene.js';

export const BACKDROP = '#e3e9f0';

const METRES = 8;
const SQUARES = 16;
const PIXELS = 1024;

/** A grid of half metres that takes shadows and fades into the backdrop. From below it is not there. */
export function createFloor(scene: Scene): Mesh {
  const canvas = new OffscreenCanvas(PIXELS, PIXELS);
  const pen = canvas.getContext('2d')!;
  pen.fillStyle = '#b7c3d2';
  pen.fillRect(0, 0, PIXELS, PIXELS);
  pen.fillStyle = '#d3dce6';
  for (let at = 0; at < PIXELS; at += PIXELS / SQUARES) {
    pen.fillRect(at - 1, 0, 2, PIXELS);
    pen.fillRect(0, at - 1, PIXELS, 2);
  }
  const middle = PIXELS / 2;
  const fade = pen.createRadialGradient(middle, middle, 0.25 * middle, middle, middle, middle);
  fade.addColorStop(0, '#000f');
  fade.addColorStop(1, '#0000');
  Object.assign(pen, { globalCompositeOperation: 'destination-in', fillStyle: fade });
  pen.fillRect(0, 0, PIXELS, PIXELS);

  const texture = Object.assign(new DynamicTexture('floor', canvas, scene, true), { hasAlpha: true });
  texture.update();
  const material = new StandardMaterial('floor', scene);
  Object.assign(material, { diffuseTexture: texture, useAlphaFromDiffuseTexture: true });
  material.specularColor.set(0, 0, 0);
  const floor = CreateGround('floor', { width: METRES, height: METRES }, scene);
  floor.position.y = -0.002;
  // Drawn before all else that is see-through.
  return Object.assign(floor, { material, receiveShadows: true, isPickable: false, alphaIndex: -1 });
}
