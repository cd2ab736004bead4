import { childOf, type XmlElement } from '../../base/text/xml.js';
import type { AttributeReader } from './AttributeReader.js';
import { faultOfInertial } from './inertia.js';
import type { Mutable } from '../model/immutable.js';
import type { Geometry, Inertial, Link, Material, Rgba, Visual } from '../model/model.js';
import { BARE_LINK, GEOMETRY, INERTIA, keepingUnknown, LINK, MATERIAL, SHAPE } from '../model/vocabulary.js';

export function readLink(element: XmlElement, read: AttributeReader): Link {
  const name = read.requiredText(element, 'name');
  const taken = new Set<XmlElement>();
  const readShapes = (tag: string): Visual[] => {
    const shapes: Visual[] = [];
    for (const child of element.children) {
      const shape = child.tag === tag && readShape(child, read);
      if (!shape) continue;
      shapes.push(shape);
      taken.add(child);
    }
    return shapes;
  };
  const written = childOf(element, 'inertial');
  const inertial = written && read.tolerating(() => readInertial(written, read));
  const link: Mutable<Link> = { name, visuals: readShapes('visual'), collisions: readShapes('collision') };
  if (inertial) link.inertial = inertial;
  return keepingUnknown(link, element, inertial ? LINK : BARE_LINK, taken);
}

export function readMaterial(element: XmlElement, read: AttributeReader): Material {
  const color = readColor(childOf(element, 'color'), read);
  const texture = read.text(childOf(element, 'texture'), 'filename')?.trim();
  const material: Mutable<Material> = { name: read.text(element, 'name') ?? '' };
  if (color) material.color = color;
  if (texture) material.texture = texture;
  return keepingUnknown(material, element, MATERIAL);
}

function readShape(element: XmlElement, read: AttributeReader): Visual | undefined {
  const origin = read.origin(element);
  const form = childOf(element, 'geometry')?.children.find(({ tag }) => GEOMETRY.children.has(tag));
  const geometry = form && readGeometry(form, read);
  if (!geometry) {
    const cure =
      'a box with a size, a sphere with a radius, a cylinder or capsule with a radius and a length';
    const message = `it is left out, as it has no usable <geometry>. Give ${cure}, or a mesh with a filename.`;
    read.warn('ignored-content', element, message);
    return undefined;
  }
  const name = read.text(element, 'name');
  const material = element.tag === 'visual' ? childOf(element, 'material') : undefined;
  const shape: Mutable<Visual> = name ? { name, origin, geometry } : { origin, geometry };
  if (material) shape.material = readMaterial(material, read);
  return keepingUnknown(shape, element, SHAPE, material && new Set<XmlElement>().add(material));
}

function readGeometry(form: XmlElement, read: AttributeReader): Geometry | undefined {
  const type = form.tag as Geometry['type'];
  if (type === 'mesh') {
    const filename = read.text(form, 'filename')?.trim();
    return filename ? { type, filename, scale: read.vector(form, 'scale') ?? [1, 1, 1] } : undefined;
  }
  if (type === 'box') {
    const size = read.vector(form, 'size');
    return size && { type, size };
  }
  const radius = read.number(form, 'radius');
  if (radius === undefined) return undefined;
  if (type === 'sphere') return { type, radius };
  if (type === 'capsule') read.warnOfVersion(form, 'a capsule');
  const length = read.number(form, 'length');
  return length === undefined ? undefined : { type, radius, length };
}

function readColor(element: XmlElement | undefined, read: AttributeReader): Rgba | undefined {
  const parts = read.numbers(element, 'rgba', [4, 3]);
  if (!element || !parts) return undefined;
  if (parts.length < 4 || parts.some((part) => part < 0 || part > 1)) {
    const message = 'rgba should be four numbers from 0 to 1. The nearest such colour is shown.';
    read.warn('invalid-color', element, message, 'rgba');
  }
  const [red, green, blue, alpha = 1] = parts.map((part) => Math.min(1, Math.max(0, part)));
  return [red, green, blue, alpha];
}

function readInertial(element: XmlElement, read: AttributeReader): Inertial {
  const inertial = {
    origin: read.origin(element),
    mass: read.record(childOf(element, 'mass'), ['value'], 0).value,
    inertia: read.record(childOf(element, 'inertia'), INERTIA, 0),
  };
  const fault = faultOfInertial(inertial);
  if (fault) read.warn('ignored-content', element, fault);
  return inertial;
}
