import { childOf, flatten, type XmlElement } from '../../base/text/xml.js';
import { unescapeUri } from '../load/address.js';
import type { MeshMaterial } from '../mesh.js';
import type { ColladaDocument } from './ColladaDocument.js';

const embedded = new WeakMap<XmlElement, Uint8Array>();

/** Undefined where the material says nothing of colour, so that the URDF's fills the gap. */
export function readMaterial(
  document: ColladaDocument,
  material: XmlElement | undefined,
  hasVertexColors: boolean,
): MeshMaterial | undefined {
  const effect = document.find('effect', childOf(material, 'instance_effect')?.attributes.url);
  const shader = childOf(childOf(effect, 'profile_COMMON'), 'technique')?.children.find(({ tag }) =>
    /^(phong|blinn|lambert|constant)$/.test(tag),
  );
  if (!effect || !shader) return undefined;

  const parameters = flatten(effect).filter(({ tag }) => tag === 'newparam');
  const parameter = (sid: string | undefined): XmlElement | undefined =>
    parameters.find(({ attributes }) => attributes.sid === sid);
  const numbersIn = (slot: XmlElement | undefined): Float64Array => {
    const holder = parameter(childOf(slot, 'param')?.attributes.ref) ?? slot;
    return document.numbers(holder?.children.find(({ tag }) => /^(color|float[34]?)$/.test(tag)));
  };

  const surface = childOf(shader, 'diffuse') ?? childOf(shader, 'emission');
  const texture = readTexture(document, childOf(surface, 'texture')?.attributes.texture, parameter);
  const [red, green, blue, diffuseAlpha = 1] = numbersIn(surface);
  if (texture === undefined && blue === undefined) return undefined;

  const transparent = childOf(shader, 'transparent');
  const [factor = 1] = numbersIn(childOf(shader, 'transparency'));
  const opacity = opacityOf(transparent?.attributes.opaque, numbersIn(transparent), factor);
  // Exporters disagree on whether 0 means opaque or clear. None wants an invisible part, so 0 is read as opaque.
  const alpha = (opacity < 1 ? opacity : diffuseAlpha) || 1;
  return {
    color: texture !== undefined || hasVertexColors ? [1, 1, 1, alpha] : [red, green, blue, alpha],
    texture,
  };
}

function opacityOf(
  mode: string | undefined,
  [red = 0, green = 0, blue = 0, alpha = 1]: Float64Array,
  factor: number,
): number {
  const amount = factor * (mode?.startsWith('RGB') ? 0.2127 * red + 0.7152 * green + 0.0722 * blue : alpha);
  return mode?.endsWith('ZERO') ? 1 - amount : amount;
}

/** Follows sampler to surface to image in 1.4, sampler to image in 1.5, or takes an image named directly. */
function readTexture(
  document: ColladaDocument,
  name: string | undefined,
  parameter: (sid: string | undefined) => XmlElement | undefined,
): string | Uint8Array | undefined {
  if (name === undefined) return undefined;
  const sampler = childOf(parameter(name), 'sampler2D');
  const surface = childOf(parameter(childOf(sampler, 'source')?.text), 'surface');
  const id =
    childOf(surface, 'init_from')?.text ?? childOf(sampler, 'instance_image')?.attributes.url ?? name;
  const image = document.find('image', id);
  const source = childOf(image, 'init_from');
  const hex = childOf(source, 'hex') ?? childOf(image, 'data');
  if (hex?.text) {
    // One copy for all the parts that use it, which also lets them merge.
    if (!embedded.has(hex)) embedded.set(hex, fromHex(document.bytesOf(hex)));
    return embedded.get(hex);
  }
  // `file://name.png` is how some exporters write a relative path.
  return (
    unescapeUri((childOf(source, 'ref') ?? source)?.text ?? '').replace(/^file:\/\/(?![\\/])/i, '') ||
    undefined
  );
}

function fromHex(text: Uint8Array): Uint8Array {
  const bytes = new Uint8Array(text.length >> 1);
  let digits = 0;
  for (const code of text) {
    if (code <= 0x20) continue;
    const at = digits++ >> 1;
    bytes[at] = (bytes[at] << 4) | ((code & 15) + (code > 0x39 ? 9 : 0));
  }
  return bytes.slice(0, digits >> 1);
}
