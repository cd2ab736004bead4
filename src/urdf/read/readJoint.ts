import { normalize, type Vec3 } from '../../base/math/pose.js';
import { quote } from '../../base/text/messages.js';
import { childOf, type XmlElement } from '../../base/text/xml.js';
import type { AttributeReader } from './AttributeReader.js';
import type { Mutable } from '../model/immutable.js';
import { DEFAULT_AXIS, JOINT_TYPES, type Joint, type JointType } from '../model/model.js';
import { CALIBRATION, DYNAMICS, JOINT, keepingUnknown, LIMIT, SAFETY } from '../model/vocabulary.js';

export function readJoint(element: XmlElement, read: AttributeReader): Joint {
  const name = read.requiredText(element, 'name');
  const type = readType(element, read);
  const limit = childOf(element, 'limit');
  const mimic = childOf(element, 'mimic');
  const dynamics = childOf(element, 'dynamics');
  const calibration = childOf(element, 'calibration');
  const safety = childOf(element, 'safety_controller');
  if (!limit && (type === 'revolute' || type === 'prismatic')) {
    read.warn('missing-limit', element, `a ${type} joint needs a <limit>. ROS refuses the file without it.`);
  }
  const joint: Mutable<Joint> = {
    name,
    type,
    parent: readEnd(element, 'parent', read),
    child: readEnd(element, 'child', read),
    origin: read.origin(element),
    axis: readAxis(childOf(element, 'axis'), type, read),
  };
  if (limit) joint.limit = read.record(limit, LIMIT, 0);
  if (mimic) {
    joint.mimic = {
      joint: read.requiredText(mimic, 'joint'),
      multiplier: read.number(mimic, 'multiplier') ?? 1,
      offset: read.number(mimic, 'offset') ?? 0,
    };
  }
  if (dynamics) joint.dynamics = read.record(dynamics, DYNAMICS, 0);
  if (calibration) joint.calibration = read.record(calibration, CALIBRATION);
  if (safety) joint.safetyController = read.record(safety, SAFETY);
  return keepingUnknown(joint, element, JOINT);
}

function readType(element: XmlElement, read: AttributeReader): JointType {
  const written = read.requiredText(element, 'type');
  const type = JOINT_TYPES.find((known) => known === written);
  if (type) return type;
  const message = `the type ${quote(written)} is unknown. Use one of ${JOINT_TYPES.join(', ')}.`;
  return read.refuse('invalid-element', element, message, 'type');
}

function readEnd(joint: XmlElement, end: 'parent' | 'child', read: AttributeReader): string {
  const element = childOf(joint, end);
  if (element) return read.requiredText(element, 'link');
  return read.refuse('invalid-element', joint, `there is no ${end}. Add <${end} link="…"/>.`);
}

function readAxis(element: XmlElement | undefined, type: JointType, read: AttributeReader): Vec3 {
  const readVector = (): Vec3 | undefined => read.vector(element, 'xyz');
  const hasAxis = type !== 'fixed' && type !== 'floating';
  const axis = normalize((hasAxis ? readVector() : read.tolerating(readVector)) ?? DEFAULT_AXIS);
  if (element && !axis && hasAxis) {
    read.warn('invalid-axis', element, 'xyz is all zeros, so the x axis is used. Give a direction.', 'xyz');
  }
  return axis ?? DEFAULT_AXIS;
}
