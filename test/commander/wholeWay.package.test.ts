import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { SimulatedCell } from '../../src/apps/cell/SimulatedCell.js';
import { BROWSER, ENGINES, openView } from '../support/browser/harness.js';

const SAMPLES = 'samples/public/sample_robots';

describe.skipIf(!BROWSER).each(ENGINES.slice(0, 2))('%s', (engine) => {
  test('a REST call spawns a robot, it moves, a new URDF changes it in place, and a stop removes it', async () => {
    const cell = new SimulatedCell({ samples: SAMPLES });
    const { run, photograph, assetRequests } = await openView(engine, { cell, servePackages: false });
    const spawned = await run(async (view) => {
      view.commander = new (window as any).ros.ARCommander(view.syncher, {
        rosbridge: '/rosbridge',
        rest: '/manager',
      });
      view.look([1.2, -1.2, 0.9], [0.2, 0.1, 0.4]);
      const { inst } = await view.commander.rest.startInstance('Arm with gripper');
      await view.drawUntil(() => view.syncher.stats().geometries === 9);
      view.arm = view.syncher.instances.get(inst.inst_id);
      const elbow = view.arm.jointValues.get('elbow');
      const before = (await view.pixels()).data;
      await view.drawUntil(() => Math.abs(view.arm.jointValues.get('elbow') - elbow) > 0.1);
      const changed = (await view.pixels()).data.filter(
        (value: number, i: number) => value !== before[i],
      ).length;
      return { drawn: (await view.coverage()) > 0.03, moved: changed > 5000 };
    });
    expect(spawned).toEqual({ drawn: true, moved: true });

    const edited = await run(
      async (view, urdf) => {
        const nodes = new Map<string, any>(view.arm.links);
        await view.commander.rest.setUrdf(view.arm.id, urdf);
        await view.drawUntil(() => view.arm.links.has('suction_head'));
        await view.syncher.settled();
        await view.draw();
        return [...view.arm.links].filter(([name, node]) => nodes.get(name) !== node).map(([name]) => name);
      },
      readFileSync(`${SAMPLES}/urdf/arm_suction.urdf`, 'utf8'),
    );
    expect(edited).toEqual(['suction_head']);
    await photograph('whole-way');

    const stopped = await run(async (view) => {
      await view.commander.rest.stopInstance(view.arm.id);
      await view.drawUntil(() => view.syncher.instances.size === 0);
      return [await view.coverage(), view.problems];
    });
    expect([stopped, assetRequests]).toEqual([[0, []], []]);
  });
});

test.skipIf(!BROWSER)(
  'uncaught errors reach the log topic, and all encodings are read in a page',
  async () => {
    const cell = new SimulatedCell({ samples: SAMPLES });
    const { run } = await openView('Three', { cell, expectedErrors: /on purpose/ });
    const [lines, states] = await run(async () => {
      const { RosConnector, DebugPublisher } = (window as any).ros;
      const connector = new RosConnector('/rosbridge');
      const lines: string[] = [];
      connector.subscribe('/log/unity_debug', 'std_msgs/String', ({ data }: any) =>
        lines.push(data.split('\n')[0]),
      );
      new DebugPublisher(connector);
      await connector.callService('/rosapi/get_time');
      dispatchEvent(new ErrorEvent('error', { error: new Error('thrown on purpose') }));
      dispatchEvent(
        new PromiseRejectionEvent('unhandledrejection', {
          promise: Promise.resolve(),
          reason: 'rejected on purpose',
        }),
      );
      const firstState = (compression: string) =>
        new Promise((resolve) =>
          new RosConnector('/rosbridge').subscribe('/ar_state', 'std_msgs/String', resolve, { compression }),
        );
      const states = await Promise.all(['none', 'cbor', 'png'].map(firstState));
      await connector.callService('/rosapi/get_time');
      return [lines, states];
    });
    expect(lines).toEqual([
      'msg: Uncaught Error: thrown on purpose',
      'msg: Unhandled rejection rejected on purpose',
    ]);
    expect(states).toEqual(
      Array(3).fill({ data: JSON.stringify({ data: [...cell.manager.instances.values()] }) }),
    );
  },
);
