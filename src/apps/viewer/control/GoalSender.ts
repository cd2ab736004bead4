import { createPublisher, RosError, type Publisher, type RosConnector, type RosPose } from 'urdf-sync/ros';

const [PLAIN, STAMPED] = ['geometry_msgs/Pose', 'geometry_msgs/PoseStamped'];
const MAX_LAG_MS = 1000;
/** A bridge's new publisher loses what it sends before the robot has found it. */
const CONNECT_MS = 500;
const LAGS = 'No goal sent: the connection lags. Try again.';

/** Publishes the ball's goals as a `Pose` or a `PoseStamped`, whichever the topic takes. `Control` owns it while armed. */
export class GoalSender {
  /** Why no goal can be sent, while the topic has some other type. */
  clash: string | undefined;
  private readonly life = new AbortController();
  private out: { type: string; publisher: Publisher<object>; readyAtMs: number } | undefined;

  constructor(
    private readonly connector: RosConnector,
    private readonly topic: string,
    report: (error: unknown) => void,
  ) {
    // Advertising a topic that has no type yet would fix a guess for the node that starts later.
    this.askType().then(
      (type) => type && this.advertise(type),
      (error: unknown) => this.clash && report(error),
    );
  }

  /** Rejects with words for the user if the goal was not sent, or may arrive late. */
  async send(pose: RosPose, frameId: string): Promise<void> {
    const type = (await this.askType()) ?? this.out?.type ?? PLAIN;
    const { publisher, readyAtMs } = this.advertise(type);
    const waitMs = readyAtMs - performance.now();
    if (waitMs > 0) await new Promise((resolve) => setTimeout(resolve, waitMs));
    // A goal dropped into a stalled connection would move the arm long after, so the bridge must answer first.
    await this.ping(LAGS);
    this.life.signal.throwIfAborted();
    if (!publisher.publish(type === PLAIN ? pose : { header: { frame_id: frameId }, pose }))
      throw new Error(LAGS);
    await this.ping('The goal may arrive late: the connection lags. Watch the robot.');
  }

  dispose(): void {
    this.life.abort(new Error('No goal sent: control was turned off.'));
    this.out?.publisher.dispose();
  }

  private async ping(fault: string): Promise<void> {
    await this.connector.ping({ timeoutMs: MAX_LAG_MS }).catch(() => Promise.reject(new Error(fault)));
  }

  /** Undefined if the topic has no type yet, or if there is no rosapi to tell. */
  private async askType(): Promise<string | undefined> {
    const { connector, topic, life } = this;
    const options = { timeoutMs: MAX_LAG_MS, signal: life.signal };
    const reply = await connector
      .callService<{ type?: unknown }>('/rosapi/topic_type', { topic }, options)
      .catch((error: unknown) => {
        if (!(error instanceof RosError)) throw error;
        if (error.code !== 'refused') throw new Error(LAGS);
      });
    const type = typeof reply?.type === 'string' ? reply.type.replace('/msg/', '/') : '';
    this.clash = ['', PLAIN, STAMPED].includes(type)
      ? undefined
      : `No goal can be sent: ${topic} takes ${type}, and not a Pose or a PoseStamped. Name another topic with --goal-topic.`;
    if (this.clash) throw new Error(this.clash);
    return type || undefined;
  }

  private advertise(type: string): NonNullable<GoalSender['out']> {
    if (this.out?.type === type) return this.out;
    this.out?.publisher.dispose();
    const publisher = createPublisher(this.connector, this.topic, type);
    return (this.out = { type, publisher, readyAtMs: performance.now() + CONNECT_MS });
  }
}
