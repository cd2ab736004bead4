import type { CDPSession } from 'playwright-core';
import { expect, test } from 'vitest';
import { SimulatedCell } from '../../src/apps/cell/SimulatedCell.js';
import { difference, loseContext, picture, TEXTURED } from '../support/browser/contextLoss.js';
import { ENGINES, openView } from '../support/browser/harness.js';
import { randomFrom } from '../fuzz/mutate.js';
import { pause, SAMPLES } from '../support/lab.js';
import { joint, link, material, mesh, oneVisual, origin, tooltip, visual } from '../support/urdf.js';

const ROUNDS = Number(process.env.SOAK_MINUTES ?? 10);
const ROUND_MS = 60_000;
/** The minutes up to this one compile code and fill caches. */
const WARM_ROUND = Math.floor(ROUNDS / 3);
const COMPONENTS = ['Arm with gripper', 'Arm with suction cups', 'Rover'];
const TOPICS = ['/motor_temp', '/task', '/img/joint_load', '/absent'];

/** A cell that can be switched off, and whose robots can be kept still. */
function createLab() {
  const cell = new SimulatedCell({ samples: SAMPLES });
  const { bridge, manager } = cell;
  const lab = { isDown: false, isStill: true };
  const publish = bridge.publish.bind(bridge);
  bridge.publish = (topic, type, message: any, latch) => {
    const still = lab.isStill &&
      message.position && { ...message, position: message.position.map(() => 0.3) };
    publish(topic, type, still || message, latch);
  };
  const handleUpgrade = (request: any, socket: any, head: any) =>
    lab.isDown ? socket.destroy() : cell.handleUpgrade(request, socket, head);
  return Object.assign(lab, {
    bridge,
    manager,
    served: { ...cell, handleUpgrade, dispose: () => cell.dispose() } as any,
  });
}

/** The megabytes of the heap that are not compiled code, which grows for as long as V8 finds functions to optimise. */
async function dataInHeap(tools: CDPSession) {
  const chunks: string[] = [];
  const keep = ({ chunk }: { chunk: string }) => void chunks.push(chunk);
  tools.on('HeapProfiler.addHeapSnapshotChunk', keep);
  await tools.send('HeapProfiler.takeHeapSnapshot');
  tools.off('HeapProfiler.addHeapSnapshotChunk', keep);
  const { snapshot, nodes } = JSON.parse(chunks.join(''));
  const {
    node_fields: fields,
    node_types: [types],
  } = snapshot.meta;
  let bytes = 0;
  for (let at = 0; at < nodes.length; at += fields.length)
    if (!['code', 'native'].includes(types[nodes[at]])) bytes += nodes[at + fields.indexOf('self_size')];
  return bytes / 1e6;
}

/** Each minute ends with the same robots in the same pose, so the picture, the counts and the heap must repeat. */
test.for(ENGINES.slice(0, 2))(
  '%s stays right and flat through churn, outages and lost contexts',
  { timeout: 2 * ROUNDS * ROUND_MS + 120_000 },
  async (engine) => {
    const lab = createLab();
    const { manager, bridge } = lab;
    const { page, run } = await openView(engine, {
      cell: lab.served,
      files: TEXTURED,
      size: 200,
      // After a lost context, Three still deletes its buffers of the old one.
      expectedErrors: /WebSocket|404|does not belong to this context/,
    });
    const tools = await page.context().newCDPSession(page);
    await run(
      (view, skin) => {
        new (window as any).ros.ARCommander(view.syncher, {
          rosbridge: '/rosbridge',
          jointStates: ({ id }: any) => `/instance_${id}/joint_states`,
          fixedFrame: 'world',
          tfPrefix: ({ id }: any) => `instance_${id}/`,
        });
        view.syncher.synchUrdf('kept', skin);
        view.look([3, 1, 1.5], [0, 0, 0.5]);
        view.changes = 0;
        view.syncher.on('change', () => view.changes++);
        const frame = () => view.draw(false).finally(() => setTimeout(frame, 30));
        frame();
      },
      oneVisual(mesh('skin.dae', '0.2 0.2 0.2')),
    );

    async function checkpoint() {
      lab.isStill = true;
      manager.restart();
      await expect.poll(() => run(({ syncher }) => syncher.instances.size), { timeout: 60_000 }).toBe(1);
      for (const name of COMPONENTS.slice(0, 2)) manager.start(name);
      const isReady = ({ syncher }: any) =>
        syncher.stats().pending === 0 &&
        [0, 1].every(
          (id) =>
            syncher.instances.get(id)?.jointValues.get('elbow') === 0.3 && syncher.instances.get(id).placed,
        );
      await expect.poll(() => run(isReady), { timeout: 60_000 }).toBe(true);
      const shown = await run(picture);
      const [counts, faults] = await run((view) => [
        view.syncher.stats(),
        [
          ...view.syncher.problems,
          ...view.problems.splice(0).filter(({ code }: any) => /internal|callback/.test(code)),
        ],
      ]);
      // The test page's own record of painted text.
      await page.evaluate('painted.length = 0');
      await tools.send('HeapProfiler.collectGarbage');
      const heap = (await tools.send('Runtime.getHeapUsage')).usedSize / 1e6;
      const data = await dataInHeap(tools);
      lab.isStill = false;
      return { shown, counts, faults, memory: { heap, data } };
    }

    const random = randomFrom(1);
    let edits = 0;
    function edit(urdf: string) {
      const root = /<link name="(.*?)"/.exec(urdf)![1];
      const name = `part${edits++}`;
      const shape = random.pick([
        `<sphere radius="0.0${1 + random.below(99)}"/>`,
        mesh('skin.dae', '0.1 0.1 0.1'),
        mesh(`${name}.stl`),
      ]);
      const added = [
        link(name, visual(shape, material(name, `0.${random.below(99)} 0.5 0.5 1`))),
        joint(name, 'fixed', root, name, origin(`0 0.${random.below(9)} 0.5`)),
        tooltip(name, name, '0 0 0', random.pick(TOPICS)),
      ];
      const edited = urdf.replace('</robot>', `${added.join('')}</robot>`);
      return random.below(8) === 0 ? edited.slice(0, -40) : edited;
    }

    const first = await checkpoint();
    const memories: { heap: number; data: number }[] = [];
    for (let round = 0; round < ROUNDS; round++) {
      const end = Date.now() + ROUND_MS;
      // Three itself keeps the programs of each context that it loses, some 75 kB, which would hide a leak of ours.
      const losesContext = engine !== 'Three' || round <= WARM_ROUND || round === ROUNDS - 1;
      for (let step = 0; Date.now() < end; step++) {
        const [id, instance] = random.pick([...manager.instances]) ?? [];
        const choice = random.below(4);
        if (!instance || (choice === 0 && manager.instances.size < 5)) manager.start(random.pick(COMPONENTS));
        else if (choice === 0 || random.below(8) === 0) manager.instances.delete(id);
        else manager.setUrdf(id, edit(instance.comp!.urdf_stat!));
        lab.isDown = step % 80 >= 70;
        if (lab.isDown) bridge.dropClients();
        if (step === 40 && losesContext) await run(loseContext);
        await pause(250);
      }
      lab.isDown = false;
      const { shown, counts, faults, memory } = await checkpoint();
      expect([counts, faults]).toEqual([first.counts, []]);
      expect(difference(shown, first.shown)).toBeLessThan(0.001);
      memories.push(memory);
    }
    const changes = await run((view) => view.changes);
    const list = (kind: 'heap' | 'data') => memories.map((one) => one[kind].toFixed(2)).join(', ');
    console.log(
      `${engine}: ${changes} changes. MB after each minute, all: ${list('heap')}; data: ${list('data')}`,
    );
    expect(changes).toBeGreaterThan(30 * ROUNDS);
    expect(memories.at(-1)!.heap).toBeLessThan(1.1 * memories[WARM_ROUND].heap);
    expect(memories.at(-1)!.data).toBeLessThan(1.04 * memories[WARM_ROUND].data);
  },
);
