/* A hundred copies of one robot. */
import { connect, frameOf } from './bridge.js';
import { createOurs, createPeer, perEngine, type Ours } from './sides.js';
import { poser, stateMessage } from './texts.js';
import { check, compare, fresh, heapBytes, median, time, timed } from './timing.js';

const COPIES = 100;
const POSES = 64;

/** Gives a function that gives every joint of every instance a new value, and allocates nothing itself. */
export function mover({ syncher }: Pick<Ours, 'syncher'>, text: string, apply = () => syncher.flush()) {
  const pose = poser(text);
  const poses = Array.from({ length: POSES }, (_, step) => pose(step));
  const copies = syncher.instances.size;
  let step = 0;
  return () => {
    step++;
    for (let id = 0; id < copies; id++) syncher.setJointValues(id, poses[(step + id) % POSES]);
    apply();
  };
}

async function createCrowds(text: string, engines: string[]) {
  const peer = createPeer();
  await peer.cacheMeshesOf(text);
  const robots = Array.from({ length: COPIES }, () => peer.add(text));
  const asSyncher: any = {
    instances: new Set(robots),
    setJointValues: (id: number, values: object) => robots[id].setJointValues(values),
  };
  const tip = [...Object.values<any>(robots[0].joints)].findLast(({ jointType }) => jointType !== 'fixed')
    .children[0].name;
  return {
    peer: {
      ...peer,
      move: mover({ syncher: asSyncher }, text, () => {}),
      tipMatrix: () => robots[0].links[tip].matrixWorld.elements,
    },
    ...(await perEngine(engines, async (engine) => {
      const ours = createOurs(engine);
      await ours.load(text, COPIES);
      const node = ours.syncher.instances.get(0)!.links.get(tip);
      return {
        ...ours,
        move: mover(ours, text),
        tipMatrix: () => node.matrixWorld?.elements ?? node.worldMatrixFromCache.m,
      };
    })),
  };
}

const mapValues = (record: object, change: (value: any, key: string) => any) =>
  Object.fromEntries(Object.entries(record).map(([key, value]) => [key, change(value, key)]));

/** Until the world matrix of every node is ready too, which Babylon would not need in order to draw. */
export async function joints({ texts: [text], engines }: any) {
  const trialOf = (crowd: any, side: string) => () => {
    const before = String(crowd.tipMatrix());
    const ms = (side === 'peer' ? time : timed)(() => {
      crowd.move();
      crowd.updateMatrices();
    });
    check(String(crowd.tipMatrix()) !== before, 'the last link moved');
    return ms;
  };
  return compare(mapValues(await createCrowds(text, engines), trialOf));
}

/** The median growth of the heap in a frame, once the code is warm. The engine's own pass over its nodes is left out. */
function allocatedBy(move: () => void) {
  const growth = Array.from({ length: 1500 }, () => {
    const before = heapBytes();
    move();
    return heapBytes() - before;
  });
  return median(growth.slice(-200));
}

export async function counts({ texts: [text], engines }: any) {
  const countAll = async (sides: Record<string, any>) => {
    const bySide = await perEngine(Object.keys(sides), (side) => sides[side].count());
    return mapValues(bySide.peer, (_, kind) => mapValues(bySide, (counted) => counted[kind]));
  };
  const peer = createPeer();
  await peer.load([text]);
  const single = await perEngine(engines, async (engine) => {
    const ours = createOurs(engine);
    return (await ours.load(text), ours);
  });
  const crowds = await createCrowds(text, engines);
  const ofMeasuring = allocatedBy(() => {});
  return {
    allocated: mapValues(crowds, ({ move }) => allocatedBy(move) - ofMeasuring),
    one: await countAll({ peer, ...single }),
    hundred: await countAll(crowds),
  };
}

/** From the socket's text to the end of the next frame. */
export async function state({ texts: [text], engines }: any) {
  const frame = frameOf('/ar_state', stateMessage(Array(COPIES).fill(text)));
  return compare({
    peer() {
      const given = fresh(frame);
      return time(() =>
        check(JSON.parse(JSON.parse(given).msg.data).data.length === COPIES, 'the state is whole'),
      );
    },
    ...(await perEngine(engines, async (engine) => {
      const ours = createOurs(engine);
      const receive = await connect(ours);
      receive(frame);
      await ours.syncher.settled();
      return () => {
        const given = fresh(frame);
        check(ours.syncher.instances.size === COPIES, 'the state made its robots');
        return timed(() => {
          receive(given);
          ours.frame();
        });
      };
    })),
  });
}
