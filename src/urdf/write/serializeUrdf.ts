import { sameNumbers } from '../../base/math/pose.js';
import { writeXml } from '../../base/text/writeXml.js';
import { childOf, type XmlElement } from '../../base/text/xml.js';
import {
  DEFAULT_AXIS,
  type Geometry,
  type Inertial,
  type Joint,
  type Link,
  type Material,
  type Origin,
  type UrdfContent,
  type Visual,
} from '../model/model.js';
import { BARE_LINK, JOINT, LINK, MATERIAL, SHAPE, withUnknown } from '../model/vocabulary.js';

type Values = Readonly<Record<string, string | number | readonly number[] | undefined>>;

/**
 * Writes a model as URDF, with its unknown tags and attributes. Comments and layout are not kept: materials
 * come first, then links, joints and the other tags.
 */
export function serializeUrdf(model: UrdfContent): string {
  const robot = element('robot', { name: model.name || undefined, ...model.attributes }, [
    ...[...model.materials.values()].map(materialElement),
    ...[...model.links.values()].map(linkElement),
    ...[...model.joints.values()].map(jointElement),
    ...model.extensions,
  ]);
  return `<?xml version="1.0" encoding="UTF-8"?>\n${writeXml(robot)}\n`;
}

export function materialElement({ name, color, texture, unknown }: Material): XmlElement {
  const written = element('material', { name }, [
    (color || childOf(unknown, 'color')) && element('color', { rgba: color }),
    (texture || childOf(unknown, 'texture')) && element('texture', { filename: texture }),
  ]);
  return withUnknown(written, unknown, MATERIAL);
}

export function linkElement({ name, inertial, visuals = [], collisions = [], unknown }: Link): XmlElement {
  const written = element('link', { name }, [
    inertial && inertialElement(inertial),
    ...visuals.map((visual) => shapeElement('visual', visual)),
    ...collisions.map((collision) => shapeElement('collision', collision)),
  ]);
  return withUnknown(written, unknown, inertial ? LINK : BARE_LINK);
}

export function jointElement(joint: Joint): XmlElement {
  const { name, type, axis = DEFAULT_AXIS, unknown } = joint;
  const axisMatters = type !== 'fixed' || !sameNumbers(axis, DEFAULT_AXIS) || childOf(unknown, 'axis');
  const written = element('joint', { name, type }, [
    element('parent', { link: joint.parent }),
    element('child', { link: joint.child }),
    originElement(joint.origin),
    axisMatters && element('axis', { xyz: axis }),
    joint.limit && element('limit', joint.limit),
    joint.mimic && element('mimic', joint.mimic),
    joint.dynamics && element('dynamics', joint.dynamics),
    joint.calibration && element('calibration', joint.calibration),
    joint.safetyController && element('safety_controller', joint.safetyController),
  ]);
  return withUnknown(written, unknown, JOINT);
}

function shapeElement(tag: string, { name, origin, geometry, material, unknown }: Visual): XmlElement {
  const written = element(tag, { name }, [
    originElement(origin),
    geometry && geometryElement(geometry),
    material && materialElement(material),
  ]);
  return withUnknown(written, unknown, SHAPE);
}

function geometryElement({ type, ...values }: Geometry): XmlElement {
  return element('geometry', {}, [element(type, values)]);
}

function inertialElement({ origin, mass, inertia }: Inertial): XmlElement {
  return element('inertial', {}, [
    originElement(origin),
    element('mass', { value: mass }),
    element('inertia', inertia),
  ]);
}

function originElement(origin: Origin | undefined): XmlElement {
  return element('origin', { xyz: origin?.xyz, rpy: origin?.rpy });
}

function element(
  tag: string,
  values: Values = {},
  children: readonly (XmlElement | undefined | false | '')[] = [],
): XmlElement {
  const attributes = Object.fromEntries(
    Object.entries(values).map(([name, value]) => [
      name,
      Array.isArray(value) ? value.join(' ') : value?.toString(),
    ]),
  );
  return { tag, attributes, children: children.filter((child) => !!child), text: '' };
}
