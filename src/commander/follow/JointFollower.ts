import { restValue } from '../../urdf/model/kinematics.js';
import type { Joint, UrdfModel } from '../../urdf/model/model.js';
import { blendAngles, blendNumbers, Glide } from '../../ros/tf/Glide.js';
import type { JointTopic } from './JointTopic.js';
import { mimicLeaders } from './mimicLeaders.js';

interface Track {
  readonly joint: Joint;
  glide: Glide<number> | undefined;
  /** The number of the message that it is heading for. */
  message: number;
}

/** Gives one robot's joints their values from a topic, in each frame. `Motion` keeps one for each instance. */
export class JointFollower {
  private tracks = new Map<string, Track>();
  private readonly values = new Map<string, number>();
  private leaders = new Map<string, string>();
  private messagesSeen = -1;
  private moving = false;

  constructor(
    readonly topic: JointTopic,
    private readonly smooth: boolean,
  ) {}

  /** Whether the topic has ever moved the joint, by its own value or by that of a joint that it mimics. */
  feeds(joint: string): boolean {
    const { samples } = this.topic;
    return samples.has(joint) || samples.has(this.leaders.get(joint) ?? joint);
  }

  /** A joint that stays keeps its glide. */
  setModel(model: UrdfModel): void {
    this.leaders = mimicLeaders(model);
    const before = this.tracks;
    this.tracks = new Map();
    for (const joint of model.joints.values()) {
      if (restValue(joint) !== 0) continue;
      const old = before.get(joint.name);
      const { glide, message = 0 } = old?.joint.type === joint.type ? old : {};
      this.tracks.set(joint.name, { joint, glide, message });
    }
    this.values.clear();
    this.messagesSeen = -1;
  }

  /** The values to show now, or undefined if they are what they were. */
  valuesAt(nowMs: number): ReadonlyMap<string, number> | undefined {
    const { topic, tracks, values } = this;
    let changed = this.moving;
    if (topic.messages !== this.messagesSeen)
      for (const track of tracks.values()) changed = this.catchUp(track) || changed;
    this.messagesSeen = topic.messages;
    if (!changed) return undefined;

    this.moving = false;
    for (const { joint, glide, message } of tracks.values()) {
      if (!glide) continue;
      // A mimic joint's own value counts only while its leader has had no later one.
      if (joint.mimic && (tracks.get(joint.mimic.joint)?.message ?? 0) > message) values.delete(joint.name);
      else values.set(joint.name, glide.valueAt(nowMs));
      this.moving ||= glide.isMovingAt(nowMs);
    }
    return values;
  }

  private catchUp(track: Track): boolean {
    const sample = this.topic.samples.get(track.joint.name);
    if (!sample || sample.message === track.message) return false;
    track.message = sample.message;
    // A repeat must not start the glide over, which would slow it down.
    if (track.glide?.target === sample.position) return true;
    const blend = track.joint.type === 'continuous' ? blendAngles : blendNumbers;
    if (track.glide && this.smooth) track.glide.headFor(sample.position, sample);
    else track.glide = new Glide(sample.position, blend);
    return true;
  }
}
