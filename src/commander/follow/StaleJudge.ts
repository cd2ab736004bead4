import type { Freshness, Verdict } from '../../ros/freshness/Freshness.js';
import type { Reception } from '../../ros/freshness/Reception.js';
import type { Clock } from '../../base/clock.js';
import type { DataStatus } from '../../sync/robot/DataStatuses.js';
import type { Problem } from '../../sync/types.js';
import type { Joint, UrdfModel } from '../../urdf/model/model.js';
import { restValue } from '../../urdf/model/kinematics.js';
import type { JointFollower } from './JointFollower.js';
import { mimicLeaders } from './mimicLeaders.js';
import { late, neverCame, NO_COMMANDER, NO_CONNECTION, silent, type Sources } from './staleProblems.js';
import type { TfFollower } from './TfFollower.js';

/** What all judges of one commander share. */
export interface JudgeHost {
  readonly clock: Clock;
  readonly reception: Reception;
  readonly staleAfterMs: number;
}

/** What feeds one instance besides its joint topic and tf. */
export interface OtherFeeds {
  /** Undefined unless the instance manager's state created the instance. */
  state(): { readonly topic: string; readonly freshness: Freshness } | undefined;
  /** Whether the app, or another commander, gave the joint its value. */
  isSetElsewhere(joint: string): boolean;
}

/** A joint that has never come is `awaited` at first, and then `missing`. An `excused` one needs no data. */
type Presence = 'came' | 'awaited' | 'missing' | 'excused';

interface Expected {
  readonly joint: Joint;
  /** The joint that it mimics, if any. */
  readonly leader: string | undefined;
  readonly sinceMs: number;
  presence: Presence;
}

type Visit = (freshness: Freshness, kind: Sources['kind'], topic: string, name: string) => void;

const JUDGE_EVERY_MS = 200;
/** Publishers that stop together pass their limits a moment apart. Looking this far ahead names them in one problem. */
const LOOK_AHEAD_MS = 500;
const CODES: Readonly<Record<Verdict | Presence, number>> = {
  ...{ fresh: 1, unheard: 2, silent: 3, late: 4 },
  ...{ came: 5, awaited: 6, missing: 7, excused: 8 },
};

/**
 * Says whether one instance is stale, and why. `Motion` keeps one for each instance. Judging builds nothing: the
 * problems are written anew only when some source's verdict has changed.
 */
export class StaleJudge implements DataStatus {
  looksStale = false;
  problems: readonly Problem[] = [];
  isEnded = false;
  private joints: JointFollower | undefined;
  private tf: TfFollower | undefined;
  private expected: Expected[] = [];
  private expectsJoints = false;
  private readonly startedMs: number;
  private reviewedMs = -Infinity;
  private reviewedOnlineSinceMs: number | undefined;
  private nowMs = 0;
  private hasBadSource = false;
  /** Whether a fresh source would go bad before the next review. */
  private hasSourceAtRisk = false;
  private lacksAllJoints = false;
  /** A hash of all verdicts, and the one that `problems` was written for. */
  private digest = 0;
  private shownDigest: number | undefined;

  constructor(
    private readonly host: JudgeHost,
    private readonly others: OtherFeeds,
  ) {
    this.startedMs = host.clock.now();
  }

  /** @param expectsJoints Whether the options give the instance a joint topic. */
  bind(
    model: UrdfModel,
    expectsJoints: boolean,
    joints: JointFollower | undefined,
    tf: TfFollower | undefined,
  ): void {
    // An edit must not withdraw a standing problem, but another topic gets its own time to speak.
    const kept = joints === this.joints && tf === this.tf ? this.expected : [];
    const before = new Map(kept.map((one) => [one.joint.name, one]));
    const leaders = mimicLeaders(model);
    const sinceMs = this.host.clock.now();
    // Only tf can feed a floating or planar joint.
    const canCome = (joint: Joint): boolean => (tf ? joint.type !== 'fixed' : restValue(joint) === 0);
    this.expected = [...model.joints.values()].filter(canCome).map((joint) => ({
      sinceMs,
      presence: 'awaited',
      ...before.get(joint.name),
      joint,
      leader: leaders.get(joint.name),
    }));
    this.joints = joints;
    this.tf = tf;
    this.expectsJoints = expectsJoints;
    this.shownDigest = undefined;
  }

  isStale(): boolean {
    return this.isEnded || this.judge(this.host.clock.now());
  }

  /** To be called in each frame. Returns whether `looksStale` and `problems` were set anew. */
  review(nowMs: number): boolean {
    const { connectedAtMs } = this.host.reception;
    // A new robot is judged in each frame until its first data, so that it does not look stale for longer than it is.
    const isNew = this.looksStale && this.problems.length === 0;
    const isDue =
      isNew ||
      this.hasSourceAtRisk ||
      this.digest !== this.shownDigest ||
      connectedAtMs !== this.reviewedOnlineSinceMs;
    if (!isDue && Math.abs(nowMs - this.reviewedMs) < JUDGE_EVERY_MS) return false;
    this.reviewedMs = nowMs;
    this.reviewedOnlineSinceMs = connectedAtMs;
    const isStale = this.judge(nowMs);
    if (this.digest === this.shownDigest) return false;
    this.shownDigest = this.digest;
    this.looksStale = isStale;
    this.problems = [...this.sourceProblems(), ...this.jointProblems()];
    return true;
  }

  /** The commander is disposed, and the instance stays stale. */
  end(): void {
    this.isEnded = this.looksStale = true;
    this.problems = [NO_COMMANDER];
  }

  private judge(nowMs: number): boolean {
    const { reception } = this.host;
    const isOffline = reception.connectedAtMs === undefined;
    this.nowMs = nowMs;
    this.hasBadSource = this.hasSourceAtRisk = false;
    this.digest = 0;
    reception.update();
    this.tf?.catchUp(nowMs);
    this.judgePresence();
    this.forEachSource(this.judgeSource);
    const isStale = isOffline || this.hasBadSource || this.lacksAllJoints;
    this.mix(+isStale + 2 * +isOffline + 4 * +this.awaitsFirstConnection());
    // What the topic holds instead is part of the problem's text.
    const topic = this.lacksAllJoints ? this.joints?.topic : undefined;
    if (topic) this.mix(Math.sign(topic.messages) + Math.sign(topic.samples.size));
    return isStale;
  }

  private judgePresence(): void {
    const { others, nowMs } = this;
    const { connectedAtMs = nowMs } = this.host.reception;
    let came = 0;
    let lacking = 0;
    let setElsewhere = 0;
    for (const one of this.expected) {
      const { joint, leader } = one;
      if (this.hasCome(joint.name)) {
        came++;
        one.presence = leader !== undefined && this.hasCome(leader) ? 'excused' : 'came';
      } else if (others.isSetElsewhere(joint.name)) {
        setElsewhere++;
        one.presence = 'excused';
      } else if (leader !== undefined || !this.expectsJoints) one.presence = 'excused';
      else {
        lacking++;
        const isOverdue = nowMs - Math.max(one.sinceMs, connectedAtMs) > this.host.staleAfterMs;
        one.presence = isOverdue || one.presence === 'missing' ? 'missing' : 'awaited';
      }
      this.mix(CODES[one.presence]);
    }
    this.lacksAllJoints = lacking > 0 && came === 0 && setElsewhere === 0;
    this.mix(Math.min(1, came));
  }

  private hasCome(joint: string): boolean {
    const { joints, tf } = this;
    return (joints?.topic.samples.has(joint) ?? false) || (tf?.edgesByJoint.has(joint) ?? false);
  }

  private forEachSource(visit: Visit): void {
    const { joints, tf } = this;
    const state = this.others.state();
    if (state) visit(state.freshness, 'state', state.topic, '');
    for (const { joint, presence } of this.expected) {
      if (presence !== 'came') continue;
      const sample = joints?.topic.samples.get(joint.name);
      if (sample) visit(sample.freshness, 'joint', joints!.topic.name, joint.name);
      else
        for (const { source } of tf!.edgesByJoint.get(joint.name)!)
          if (source) visit(source.freshness, 'tf frame', tf!.topics.name, source.frame);
    }
    if (!tf) return;
    for (const { source } of tf.baseEdges)
      if (source) visit(source.freshness, 'tf frame', tf.topics.name, source.frame);
  }

  private readonly judgeSource = (freshness: Freshness): void => {
    const verdict = freshness.verdictAt(this.nowMs, this.host.staleAfterMs);
    if (verdict !== 'fresh') this.hasBadSource = true;
    else if (freshness.verdictAt(this.nowMs + JUDGE_EVERY_MS, this.host.staleAfterMs) !== 'fresh')
      this.hasSourceAtRisk = true;
    this.mix(CODES[verdict]);
  };

  private mix(code: number): void {
    this.digest = (Math.imul(this.digest, 31) + code) & 0x3fffffff;
  }

  /** A connection that is only just being made is no problem yet. */
  private awaitsFirstConnection(): boolean {
    return this.host.reception.connections === 0 && this.nowMs - this.startedMs <= this.host.staleAfterMs;
  }

  private sourceProblems(): Problem[] {
    const { nowMs } = this;
    const { reception, staleAfterMs } = this.host;
    if (reception.connectedAtMs === undefined) return this.awaitsFirstConnection() ? [] : [NO_CONNECTION];
    const byTopic = new Map<string, Omit<Sources, 'names'> & { readonly members: Map<string, Freshness> }>();
    this.forEachSource((freshness, kind, topic, name) => {
      const group = byTopic.get(topic) ?? { kind, topic, members: new Map<string, Freshness>() };
      byTopic.set(topic, group);
      group.members.set(name, freshness);
    });
    return [...byTopic.values()].flatMap(({ kind, topic, members }) => {
      const those = (verdict: Verdict, atMs = nowMs): Sources => {
        const found = [...members].filter(([, one]) => one.verdictAt(atMs, staleAfterMs) === verdict);
        return { kind, topic, names: found.map(([name]) => name) };
      };
      const has = (verdict: Verdict): boolean => those(verdict).names.length > 0;
      const soonMs = nowMs + Math.min(LOOK_AHEAD_MS, staleAfterMs / 4);
      const lateSoon = has('late') && those('late', soonMs);
      return [
        ...(has('unheard') ? [NO_CONNECTION] : []),
        ...(has('silent') ? [silent(those('silent', soonMs), this.host.reception.fault)] : []),
        ...(lateSoon ? [late(lateSoon.names.length > 0 ? lateSoon : those('late'))] : []),
      ];
    });
  }

  private jointProblems(): Problem[] {
    const { joints, tf } = this;
    const missing = this.expected.flatMap(({ joint, presence }) =>
      presence === 'missing' ? joint.name : [],
    );
    // A robot that only the app moves is the app's business.
    const isFed = this.expected.some(({ joint }) => this.hasCome(joint.name));
    if (missing.length === 0 || !(isFed || this.lacksAllJoints)) return [];
    const otherJoints = joints?.topic.messages ? [...joints.topic.samples.keys()] : undefined;
    const search = { jointTopic: joints?.topic.name, otherJoints, tfTopic: tf?.topics.name };
    return [neverCame(missing, this.lacksAllJoints, search)];
  }
}
