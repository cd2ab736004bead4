import { readFileSync } from 'node:fs';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { join } from 'node:path';
import type { Duplex } from 'node:stream';
import { WebSocketServer } from 'ws';
import { Bridge } from './Bridge.js';
import { Drivers } from './Drivers.js';
import { FileServer } from './FileServer.js';
import { Manager } from './Manager.js';
import { publishChart } from './sensors.js';
import { createStory, STORY_TOPIC } from './story.js';

export interface CellOptions {
  /** The folder of the package `sample_robots`. */
  readonly samples: string;
  /** Whether robots start, change and stop by themselves, from when the first client connects. */
  readonly story?: boolean;
}

const COMPONENTS = {
  'Arm with gripper': 'arm_gripper',
  'Arm with suction cups': 'arm_suction',
  Rover: 'rover',
};
const STATE_EVERY_MS = 500;
const MOTION_EVERY_MS = 100;

/** A robot lab without ROS: rosbridge, an instance manager, robots and a file server. `demo` or a test owns it. */
export class SimulatedCell {
  readonly bridge = new Bridge();
  readonly manager = new Manager();
  private readonly sockets = new WebSocketServer({ noServer: true });
  private readonly timers: ReturnType<typeof setInterval>[];
  private story: (() => void) | undefined;

  constructor(private readonly options: CellOptions) {
    const { bridge, manager } = this;
    const addComponent = (pretty_name: string, max_instances: number, urdf_stat: string): void =>
      void manager.components.set(pretty_name, { pretty_name, comp_type: 'ros', max_instances, urdf_stat });
    // As in a real lab, the first instance is the bridge itself, which is no robot.
    addComponent('Bridge', 1, 'string');
    manager.start('Bridge');
    for (const [name, file] of Object.entries(COMPONENTS))
      addComponent(name, 10, readFileSync(join(options.samples, 'urdf', `${file}.urdf`), 'utf8'));
    const files = new FileServer(options.samples);
    bridge.services
      .set('/rosapi/get_time', () => ({
        time: { secs: Math.floor(Date.now() / 1000), nsecs: (Date.now() % 1000) * 1e6 },
      }))
      .set('/rosapi/topics', () => ({ topics: [...bridge.types.keys()], types: [...bridge.types.values()] }))
      .set('/rosapi/topic_type', ({ topic }) => ({ type: bridge.types.get(String(topic)) ?? '' }))
      .set('/rosapi/get_param', () => ({ value: 'null' }))
      .set('/file_server/get_file', async ({ name }) => ({ value: await files.get(String(name)) }))
      .set('/file_server/save_file', ({ name, value }) => ({ name: files.save(String(name), value) }));

    // For clients that know nothing of the manager. The oldest running arm moves these joints on /joint_states.
    bridge.publish(
      '/robot_description',
      'std_msgs/String',
      { data: manager.components.get('Arm with gripper')?.urdf_stat },
      true,
    );

    const drivers = new Drivers(bridge, () => [...manager.instances.values()]);
    const publishMotion = (): void => drivers.publish();
    const publishState = (): void => {
      publishChart(bridge, performance.now() / 1000);
      bridge.publish('/ar_state', 'std_msgs/String', {
        data: JSON.stringify({ data: [...manager.instances.values()] }),
      });
    };
    publishMotion();
    publishState();
    this.timers = [setInterval(publishMotion, MOTION_EVERY_MS), setInterval(publishState, STATE_EVERY_MS)];
  }

  /** Serves the manager's REST API, for an HTTP server's `request` event. */
  readonly handleRequest = (request: IncomingMessage, response: ServerResponse): void => {
    void this.manager.serve(request, response);
  };

  /** Serves rosbridge, for an HTTP server's `upgrade` event. */
  readonly handleUpgrade = (request: IncomingMessage, socket: Duplex, head: Buffer): void => {
    this.sockets.handleUpgrade(request, socket, head, (client) => this.bridge.accept(client));
    if (!this.options.story || this.story) return;
    this.story = createStory(this.manager, (data) =>
      this.bridge.publish(STORY_TOPIC, 'std_msgs/String', { data }, true),
    );
    this.story();
    this.timers.push(setInterval(this.story, 1000));
  };

  dispose(): void {
    for (const timer of this.timers) clearInterval(timer);
    this.bridge.dropClients();
    this.sockets.close();
  }
}
