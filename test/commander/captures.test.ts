/* Traffic of a real rosbridge and a real instance manager, played to the real client over a socket. */
import { readFileSync } from 'node:fs';
import { RestCommunicator } from 'urdf-sync/ros';
import { describe, expect, test } from 'vitest';
import { commanded } from '../support/commanded.js';
import { capture, corpusPath, DATA } from '../support/data.js';
import { barrier, connect, scriptedBridge, serve, until } from '../support/lab.js';

const PNG_SIGNATURE = [0x89, 0x50, 0x4e, 0x47];
const BASE_STL = 'example-robot-data/robots/ur_description/meshes/ur5/collision/base.stl';
const bytesOf = (data: string | Uint8Array) =>
  typeof data === 'string' ? Buffer.from(data, 'base64') : Buffer.from(data);

/** Makes the client ask what the recorded one asked, and gives it the recorded answers under its own ids. */
async function replay(file: string) {
  const bridge = await scriptedBridge();
  const { connector, problems } = await connect(bridge.url);
  const topics: Record<string, any[]> = {};
  const replies: Promise<any>[] = [];
  let ids: [string, string] | undefined;
  for (const { from, text, base64 } of capture(file)) {
    if (from === 'bridge') {
      const frame = base64 ? Buffer.from(base64, 'base64') : text;
      bridge.send(ids ? frame.replaceAll(new RegExp(`"${ids[0]}(\\\\?)"`, 'g'), `"${ids[1]}$1"`) : frame);
    }
    if (from !== 'client') continue;
    const {
      op,
      id,
      topic,
      type = 'std_msgs/String',
      compression,
      throttle_rate,
      service,
      args,
    } = JSON.parse(text);
    if (op === 'subscribe') {
      const messages: any[] = (topics[topic] = []);
      connector.subscribe(topic, type, (message) => messages.push(message), {
        compression,
        throttleMs: throttle_rate,
      });
    }
    if (op === 'call_service') replies.push(connector.callService(service, args).catch((error) => error));
    await barrier(connector);
    if (op === 'call_service') ids = [id, bridge.received.at(-1).id];
  }
  await barrier(connector);
  expect(problems).toEqual([]);
  return { topics, replies: await Promise.all(replies), bridge };
}

describe.skipIf(!DATA)('recorded traffic', () => {
  test.each(['json', 'cbor', 'png'])('topics in %s', async (encoding) => {
    const file = `topics-${encoding}.jsonl`;
    const { topics } = await replay(file);
    expect(Object.values(topics).flat()).toHaveLength(
      capture(file).filter(({ from }) => from === 'bridge').length,
    );

    const ranges = Array.from<number | null>(topics['/scan'][0].ranges);
    expect(ranges.slice(0, 13)).toEqual(Array.from({ length: 13 }, (_, i) => expect.closeTo(1 + i / 10)));
    expect(ranges.slice(13).map(Number.isFinite)).toEqual([false, false, true]);
    expect(topics['/tf_static'][0].transforms).toMatchObject([
      { child_frame_id: 'laser', transform: { translation: { x: 0.1 } } },
    ]);
    expect(topics['/robot_description'][0].data).toMatch(/<robot[^]*<\/robot>\s*$/);
    expect(topics['/motor_temp'][0].data).toSatisfy((degrees: number) => degrees > 30 && degrees < 50);
    for (const topic of ['/img/joint_position', '/camera/compressed']) {
      expect([...bytesOf(topics[topic][0].data).subarray(0, 4)]).toEqual(PNG_SIGNATURE);
    }
    for (const { name, position } of topics['/joint_states'])
      expect([name.length, position.length]).toEqual([6, 6]);
  });

  test('fragments of a topic and of a reply', async () => {
    const { topics, replies } = await replay('fragments.jsonl');
    const ends = topics['/img/joint_position'].map(({ data }) => bytesOf(data).subarray(-8, -4).toString());
    expect(ends).toEqual(['IEND', 'IEND', 'IEND']);
    expect(bytesOf(replies[0].value).equals(readFileSync(corpusPath(BASE_STL)))).toBe(true);
  });

  test('services, and the subscribes that a bridge would ignore', async () => {
    const { replies, bridge } = await replay('services.jsonl');
    expect(replies).toMatchObject([
      { value: expect.stringMatching(/^"<\?xml/) },
      { value: 'null' },
      { type: 'std_msgs/Float64' },
      { type: '' },
      { topics: expect.arrayContaining(['/ar_state']) },
      { code: 'refused', message: expect.stringContaining('Service /absent does not exist') },
      { value: readFileSync(corpusPath(BASE_STL), 'base64') },
      { value: '' },
    ]);
    expect(bridge.sent('subscribe')).toMatchObject([{ type: 'std_msgs/String' }, { throttle_rate: 17 }]);
  });

  test('the state topic, with meshes from the file server', async () => {
    const files: string[] = [];
    const getFile = ({ name }: any) => (
      files.push(name),
      { value: readFileSync(corpusPath(name.slice(10)), 'base64') }
    );
    const world = await commanded({}, { '/file_server/get_file': getFile });
    let mostDrawn = 0;
    for (const { from, text } of capture('ar-state.jsonl')) {
      if (from !== 'bridge') continue;
      world.bridge.send(text);
      await barrier(world.connector);
      await world.syncher.settled();
      mostDrawn = Math.max(mostDrawn, world.drawn().length);
    }
    const story = world.changes.map(({ instanceId, kind, moved }) => `${instanceId} ${kind} ${moved}`.trim());
    expect(story).toEqual([
      '1 created',
      '1 updated',
      '2 created',
      expect.stringMatching(/^1 updated tag:/),
      '1 updated',
      '1 deleted',
      '2 deleted',
    ]);
    expect(world.problems.filter(({ severity }) => severity === 'error')).toMatchObject([
      { code: 'malformed-xml', instanceId: 1 },
    ]);
    // Seven meshes and a probe on the UR5; ten on the Panda, of which the finger is used twice.
    expect([files.length, mostDrawn, world.drawn().length]).toEqual([17, 19, 0]);
  });

  test('a recorded description, joint states and tf move a robot', async () => {
    const world = await commanded({ robotDescription: true, fixedFrame: 'odom', interpolate: false });
    const frames = capture('topics-json.jsonl').flatMap(({ from, text }) =>
      from === 'bridge' ? [text] : [],
    );
    const last = (topic: string) =>
      frames.map((text) => JSON.parse(text)).findLast((frame) => frame.topic === topic).msg;
    world.sync(readFileSync(corpusPath('example-robot-data/robots/ur_description/urdf/ur5_robot.urdf')));
    for (const frame of frames) world.bridge.send(frame);
    await until(() => (world.frame(), world.instance('/robot_description')));
    await barrier(world.connector);
    world.syncher.flush();
    const { name, position } = last('/joint_states');
    expect(name.map((joint: string) => world.instance().jointValues.get(joint))).toEqual(position);
    expect(world.linkPosition('base_link')[0]).toBeCloseTo(
      last('/tf').transforms[0].transform.translation.x,
      4,
    );
  });

  test('the REST API', async () => {
    // A client of ours cannot leave out the component's name, and sends no OPTIONS of its own.
    const exchanges = capture('rest.jsonl').filter(
      ({ method, status }) => method && method !== 'OPTIONS' && status !== 400,
    );
    let current: any;
    let asked: any;
    const { http } = await serve(async (request: any, response: any) => {
      const body = Buffer.concat(await request.toArray()).toString();
      asked = { method: request.method, path: request.url, body: body ? JSON.parse(body) : undefined };
      response.writeHead(current.status).end(current.text);
    });
    const rest = new RestCommunicator(`${http}/`);
    for (current of exchanges) {
      const { method, path, body, status, text } = current;
      const key = path.split('/')[2];
      const reply = JSON.parse(text);
      const calls: Record<string, () => [Promise<any>, any]> = {
        'GET /AvailComps': () => [rest.listComponents(), reply.components],
        'GET /AvailComps/*': () => [rest.getComponent(key), reply.comp],
        'GET /Instances': () => [rest.listInstances(), reply],
        'GET /Instances/*': () => [rest.getInstance(+key), reply],
        'POST /Instances': () => [rest.startInstance(body.comp_name), reply],
        'POST /Instances/*/inst/urdf_dyn': () => [rest.setUrdf(+key, body.data), reply],
        'DELETE /Instances/*': () => [rest.stopInstance(+key), reply],
        'DELETE /Instances': () => [rest.stopAllInstances(), undefined],
      };
      const [call, expected] = calls[`${method} ${key ? path.replace(key, '*') : path}`]();
      if (status === 200 && reply !== -1) expect(await call).toEqual(expected);
      else
        await expect(call).rejects.toMatchObject({
          code: 'refused',
          message: expect.stringContaining(key ?? body.comp_name),
        });
      expect(asked).toEqual({ method, path, body });
    }
    expect(exchanges.length).toBeGreaterThan(15);
  });
});
