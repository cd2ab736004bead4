import { Panels } from 'urdf-sync';
import { connect, frameOf } from './bridge.js';
import { createOurs, type Ours } from './sides.js';
import { editor, poser, stateMessage } from './texts.js';
import { check, median, percentile, time, timed } from './timing.js';

const ROBOTS = 10;
const PLOTS = 5;
const FRAMES_A_SECOND = 60;
/** Long enough to fill the plots. */
const WARM_UP_FRAMES = 5 * FRAMES_A_SECOND;
const FRAMES = 15 * FRAMES_A_SECOND;
const ARRIVAL = WARM_UP_FRAMES + 5 * FRAMES_A_SECOND + 20;

/** Each method prepares its input, and gives the function that hands it over. */
interface Source {
  /** @param changed The one instance whose text is new, if it is not all of them. */
  describe(texts: string[], changed?: number): () => void;
  move(id: number, values: Record<string, number>): () => void;
  plot(id: number, value: number): () => void;
}

function calls({ syncher }: Ours): Source {
  const panels = new Panels(syncher);
  return {
    describe: (texts, changed) => () =>
      texts.forEach((text, id) => id === (changed ?? id) && syncher.synchUrdf(id, text)),
    move: (id, values) => () => syncher.setJointValues(id, values),
    plot: (id, value) => () => panels.push(id, 'plot', value),
  };
}

async function bridge(ours: Ours): Promise<Source> {
  const receive = await connect(ours, { jointStates: ({ id }: any) => `/joints_${id}` });
  const send = (topic: string, message: object) => receive.bind(undefined, frameOf(topic, message));
  const firstTexts: string[] = [];
  return {
    describe: (texts) =>
      send(
        '/ar_state',
        stateMessage(
          texts,
          texts.map((text, id) => (firstTexts[id] ??= text)),
        ),
      ),
    move: (id, values) =>
      send(`/joints_${id}`, { name: Object.keys(values), position: Object.values(values) }),
    plot: (id, data) => send(`/plot_${id}`, { data }),
  };
}

let sum = 0;
/** Equal in every frame, and allocates nothing. How much its time varies is the doing of the machine and the throttle. */
function sameWork() {
  let bits = sum | 1;
  for (let i = 0; i < 200_000; i++) bits = (Math.imul(bits, 31) + i) | 0;
  sum = bits & 0xffff;
}

function spreadOf(times: number[]) {
  return { median: median(times), p99: percentile(times, 0.99), worst: Math.max(...times) };
}

function withPlot(text: string, id: number) {
  const parent = `<parent name="${editor(text, 'origin')().links[0]}"/>`;
  const tag = `<tooltip name="plot" topic="/plot_${id}" type="std_msgs/Float64" window="5">${parent}</tooltip>`;
  return id < PLOTS ? text.replace('</robot>', `${tag}</robot>`) : text;
}

/**
 * Ten robots of two kinds move in every frame, five plots get a value in every frame, and one robot is edited each
 * second. Then a robot of a third kind arrives, whose meshes are loaded and simplified.
 */
export async function headset({ texts: kinds, side, overBridge }: any) {
  const ours = createOurs(side, { triangleBudget: 100_000 });
  const { syncher } = ours;
  const source = overBridge ? await bridge(ours) : calls(ours);
  const texts = Array.from({ length: ROBOTS }, (_, id) => withPlot(kinds[id % 2], id));
  const editors = texts.map((text) => editor(text, 'origin'));
  const posers = [...texts, kinds[2]].map(poser);
  source.describe(texts)();
  await syncher.settled();
  for (const [id, { root }] of syncher.instances as any)
    root.position.set((id % 5) - 2, 0, -Math.floor(id / 5));
  let edits = 0;
  syncher.on('change', ({ updated }) => (edits += updated.length));

  const times: number[] = [];
  const yardstick: number[] = [];
  for (let frame = 0; frame < WARM_UP_FRAMES + FRAMES; frame++) {
    const inputs = texts.map((_, id) => source.move(id, posers[id](frame + id)));
    for (let id = 0; id < PLOTS; id++) inputs.push(source.plot(id, Math.sin(frame / 30 + id)));
    if (frame === ARRIVAL) inputs.push(source.describe(texts, texts.push(kinds[2]) - 1));
    if (frame % FRAMES_A_SECOND === 0) {
      const id = (frame / FRAMES_A_SECOND) % ROBOTS;
      texts[id] = editors[id]().text;
      inputs.push(source.describe(texts, id));
    }
    await new Promise(requestAnimationFrame);
    const ms = timed(() => {
      for (const input of inputs) input();
      ours.frame();
    });
    const yardstickMs = time(sameWork);
    if (frame < WARM_UP_FRAMES) continue;
    const { triangles } = syncher.stats();
    check(triangles <= 100_000, `the budget is kept, and frame ${frame} has ${triangles} triangles`);
    times.push(ms);
    yardstick.push(yardstickMs);
  }
  const { instances, textures, pending } = syncher.stats();
  check(edits === (WARM_UP_FRAMES + FRAMES) / FRAMES_A_SECOND, 'every edit was shown');
  check(instances === ROBOTS + 1 && pending === 0, 'the new robot arrived in time');
  check(textures >= PLOTS, 'the plots are drawn');
  return { ...spreadOf(times), yardstick: spreadOf(yardstick), times };
}
