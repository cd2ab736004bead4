import { editUrdf, parseUrdf, UrdfSyncher } from 'urdf-sync';
import { describe, expect, test, vi } from 'vitest';
import { link, origin, robot, twoLinks } from '../support/urdf.js';
import { createWorld } from '../support/worlds.js';

const ARM = twoLinks('prismatic');
const entry = (id: any, urdf: any = ARM, name = 'Arm', more = {}) => ({
  inst: { inst_id: id, urdf_dyn: urdf, ...more },
  comp: { pretty_name: name },
});

function cell(options = {}) {
  const world = createWorld('Three', options);
  const receive = (state: any) => {
    world.syncher.receiveMessage(state);
    world.syncher.flush();
    return [...world.syncher.instances.keys()];
  };
  return { ...world, receive };
}

describe('receiveMessage', () => {
  test('creates, updates and deletes, whatever the flags say', () => {
    const world = cell();
    expect(world.receive([entry(0), entry('0', ARM, 'Other', { running: false, killed: true })])).toEqual([
      0,
      '0',
    ]);
    expect(world.instance('0').name).toBe('Other');
    expect(world.receive([entry(0, twoLinks('fixed'))])).toEqual([0]);
    expect(world.changes.map(({ instanceId, kind }) => [instanceId, kind])).toEqual([
      [0, 'created'],
      ['0', 'created'],
      ['0', 'deleted'],
      [0, 'updated'],
    ]);
  });

  test('deletes only the instances that it created', () => {
    const world = cell();
    world.sync(ARM, 'mine');
    world.receive([entry('mine'), entry(1)]);
    expect(world.receive([])).toEqual(['mine']);
  });

  test('skips components that are no robot without a problem', () => {
    const world = cell();
    expect(world.receive(['string', 'empty', '', 'none', null].map((urdf, id) => entry(id, urdf)))).toEqual(
      [],
    );
    expect(world.problems).toEqual([]);
  });

  test('an id that comes back as something else is that thing', () => {
    const world = cell();
    world.receive([entry(1), entry(2), entry(3)]);
    expect(
      world.receive([entry(1, robot(link('x')), 'Cart'), entry(2, 'string'), entry(3, 'none', 'Bridge')]),
    ).toEqual([1]);
    expect([world.instance().name, ...world.instance().links.keys()]).toEqual(['Cart', 'x']);
  });

  test('another component under an old id inherits neither joint values nor a last good robot', () => {
    const world = cell();
    world.receive([entry(1), entry(2)]);
    world.move({ j: 1 });
    expect(world.receive([entry(1, ARM, 'Cart'), entry(2, '<robot', 'Cart')])).toEqual([1]);
    expect(world.instance().jointValues.get('j')).toBe(0);
    expect(world.receive([entry(1, '<robot', 'Cart')])).toEqual([1]);
  });

  test.each([null, undefined, 'text', -1, { data: [] }])(
    '%j deletes nothing, and is reported once',
    (state) => {
      const world = cell();
      world.receive([entry(1)]);
      world.receive(state);
      expect(world.receive(state)).toEqual([1]);
      expect(world.problems).toMatchObject([{ code: 'invalid-state' }]);
      world.receive([entry(1)]);
      expect(world.syncher.problems).toEqual([]);
    },
  );

  test.each(['', 'garbage', null, 42, { a: 1 }, '<robot'])(
    'a running robot outlasts %j as its URDF',
    (urdf) => {
      const world = cell();
      world.receive([entry(1)]);
      expect(world.receive([entry(1, urdf), entry(2)])).toEqual([1, 2]);
      expect(world.instance().problems).toMatchObject([{ severity: 'error', instanceId: 1 }]);
    },
  );

  test('bad entries cost only themselves', () => {
    const world = cell();
    expect(
      world.receive([null, {}, { inst: 5 }, entry(NaN), entry(1), entry(1, 'x'), entry(2, '<robot>')]),
    ).toEqual([1]);
    expect(world.syncher.problems.map(({ code }) => code)).toEqual([
      ...Array(5).fill('invalid-state'),
      'malformed-xml',
    ]);
  });

  test('instances past the limit are refused by name, and get in when there is room', () => {
    const world = cell({ limits: { instances: 2 } });
    expect(world.receive([1, 2, 3].map((id) => entry(id)))).toEqual([1, 2]);
    world.sync(ARM, 4);
    expect(world.problems).toMatchObject(
      Array(2).fill({ message: expect.stringContaining('limits.instances') }),
    );
    expect(world.receive([2, 3].map((id) => entry(id)))).toEqual([2, 3]);
  });
});

describe('synchUrdf', () => {
  test('a refused description changes nothing, the robot keeps moving, and the problem clears', () => {
    const world = createWorld();
    const { model } = world.sync(ARM);
    for (let i = 0; i < 3; i++) world.sync(twoLinks('fixed', origin('1,5 0 0')));
    world.move({ j: 2 });
    expect([world.instance().model, world.linkPosition('b')[0]]).toEqual([model, expect.closeTo(2)]);
    expect(world.problems).toMatchObject([{ code: 'invalid-number', instanceId: 1, line: 4, column: 73 }]);
    expect(world.instance().problems).toEqual(world.problems);
    expect(world.sync(ARM).problems).toEqual([]);
  });

  test('takes bytes, a model, an edited model and a cloned one', () => {
    const world = createWorld();
    const bytes = new TextEncoder().encode(ARM);
    world.syncher.synchUrdf(1, bytes);
    bytes.fill(0);
    world.syncher.flush();
    const node = world.instance().links.get('b');
    const edited = editUrdf(parseUrdf(ARM), (draft) => void (draft.joints.get('j')!.origin.xyz[2] = 4));
    expect(world.sync(edited).model).toBe(edited);
    expect(world.sync(structuredClone(edited)).links.get('b')).toBe(node);
    expect([world.linkPosition('b')[2], world.problems]).toEqual([expect.closeTo(4), []]);
  });

  test('a model is held to the limits too', () => {
    const world = createWorld('Three', { limits: { links: 1 } });
    expect(world.sync(parseUrdf(ARM))).toBeUndefined();
    expect(world.syncher.problems).toMatchObject([{ code: 'limit-exceeded' }]);
  });

  test('values given first are kept, and a remove forgets them', () => {
    const world = createWorld();
    world.move({ j: 2 });
    expect(world.sync(ARM).jointValues.get('j')).toBe(2);
    world.syncher.remove(1);
    expect(world.sync(ARM).jointValues.get('j')).toBe(0);
  });

  test('bad arguments become problems and never throw', () => {
    const { syncher, problems } = createWorld() as any;
    syncher.synchUrdf(undefined, ARM);
    syncher.synchUrdf(1, undefined);
    syncher.synchUrdf(2, { links: 5 }, null);
    syncher.setJointValues(1, null);
    syncher.setAppearance(1, { opacity: 50 });
    syncher.remove({});
    syncher.flush();
    expect(problems.map(({ code }: any) => code).sort()).toEqual([
      ...Array(3).fill('invalid-argument'),
      'invalid-element',
      'not-urdf',
    ]);
  });

  test('a joint value that is no number is reported once', () => {
    const world = createWorld();
    for (const j of [null, NaN, [null], '0.5', '0.6']) world.move({ j });
    expect(world.problems).toMatchObject([
      { code: 'invalid-argument', message: expect.stringContaining('"j"') },
    ]);
  });

  test('a mistake in setting up throws, and names the cure', () => {
    expect(() => new UrdfSyncher({} as any)).toThrow(/ThreeAdapter/);
    expect(() => createWorld('Three', { limits: { links: NaN } })).toThrow(/limits.links/);
  });
});

describe('listeners', () => {
  test('one that throws stops no other, and one that unsubscribes hears no more', () => {
    const world = createWorld();
    const logged = vi.spyOn(console, 'error').mockImplementation(() => {});
    const heard: any[] = [];
    const stops = (['change', 'problem'] as const).map((type) =>
      world.syncher.on(type, () => JSON.parse('{')),
    );
    stops.push(world.syncher.on('change', ({ instanceId }) => heard.push(instanceId)));
    world.sync(ARM);
    for (const stop of stops) stop();
    world.sync(ARM, 2);
    expect([heard, logged.mock.calls.length]).toEqual([[1], 1]);
    expect(world.problems).toMatchObject([{ code: 'callback-failed' }]);
    logged.mockRestore();
  });

  test('one may sync, flush and dispose', () => {
    const world = createWorld();
    world.syncher.on('change', ({ instanceId }) =>
      instanceId === 1 ? world.sync(ARM, 2) : world.syncher.dispose(),
    );
    world.sync(ARM);
    world.sync(ARM, 3);
    expect(world.changes.map(({ instanceId }) => instanceId)).toEqual([1, 2]);
    expect(Object.values(world.syncher.stats())).toEqual([0, 0, 0, 0, 0, 0, 0]);
  });
});
