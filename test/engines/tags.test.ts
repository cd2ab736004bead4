import { describe, expect, test } from 'vitest';
import { expectClose, joint, link, origin, robot, tooltip } from '../support/urdf.js';
import { createWorld, ENGINES } from '../support/worlds.js';

const arm = (...tags: string[]) =>
  robot(link('a'), link('b'), joint('j', 'prismatic', 'a', 'b', origin('0 0 1')), ...tags);
const lamp = (parent: string, watts = 5) =>
  `<lamp name="work" watts="${watts}"><parent link="${parent}"/></lamp>`;

describe.each(ENGINES)('%s', (engine) => {
  test("a tooltip's anchor is created, follows its link, is edited and moved in place, and is deleted", () => {
    const world = createWorld(engine);
    const tag = world.sync(arm(tooltip('t', 'b', '0 2 0'))).attachedData.get('t')!;
    const { node } = tag;
    world.move({ j: 3 });
    expect(tag).toMatchObject({ name: 't', topic: '/plot', link: 'b' });
    expectClose(world.poseOf(node).slice(0, 3), [3, 2, 1]);

    expect(world.sync(arm(tooltip('t', 'a', '0 5 0', '/other'))).attachedData.get('t')).toBe(tag);
    expect([tag.node === node, tag.topic, tag.link]).toEqual([true, '/other', 'a']);
    expectClose(world.poseOf(node).slice(0, 3), [0, 5, 0]);
    expect([world.sync(arm()).attachedData.size, node.parent]).toEqual([0, null]);
  });

  test.each(['<parent name="b"/>', '<parent link="j"/>', '<parent name="j"/>'])('%s is link b', (parent) => {
    const { attachedData, links } = createWorld(engine).sync(arm(`<tooltip name="t">${parent}</tooltip>`));
    expect(attachedData.get('t')!.node.parent === links.get('b')).toBe(true);
  });

  test('a tag whose parent is absent is a warning, and appears once the parent does', () => {
    const world = createWorld(engine);
    const instance = world.sync(robot(link('a'), tooltip('t', 'b')));
    expect(instance.attachedData.size).toBe(0);
    expect(instance.problems).toMatchObject([{ code: 'missing-parent', severity: 'warning', line: 3 }]);
    world.sync(arm(tooltip('t', 'b')));
    expect([instance.attachedData.size, instance.problems]).toEqual([1, []]);
  });

  test('a tag outlasts the link that it leaves, and hides with its link', () => {
    const world = createWorld(engine);
    const { node } = world.sync(arm(tooltip('t', 'b'))).attachedData.get('t')!;
    world.syncher.setAppearance(1, { visible: false }, 'b');
    world.frame();
    expect(world.isShown(node)).toBe(false);
    const { links } = world.sync(robot(link('a'), tooltip('t', 'a')));
    expect([node.parent === links.get('a'), world.isShown(node), world.isDisposed(node)]).toEqual([
      true,
      true,
      false,
    ]);
  });
});

test.each([
  '<tooltip><parent link="a"/></tooltip>',
  '<tooltip name="x"/>',
  tooltip('x', 'a', '1,5 0 0'),
  tooltip('t', 'b'),
])('a bad tag costs only itself: %s', (bad) => {
  const instance = createWorld().sync(arm(tooltip('t', 'a'), bad));
  expect([...instance.attachedData.values()].map(({ link }) => link)).toEqual(['a']);
  expect(instance.problems).toMatchObject([{ code: 'invalid-tag', severity: 'warning', line: 6 }]);
});

describe("an app's own tags", () => {
  function withLamps(world = createWorld()) {
    const log: string[] = [];
    const unregister = world.syncher.registerTag('lamp', {
      create: (tag, instance) => (log.push(`create on ${tag.link} of ${instance.id}`), 'state'),
      update: (tag, state, previous) =>
        log.push(`${state} on ${tag.link}: ${previous.attributes.watts} to ${tag.element.attributes.watts}`),
      remove: (tag, state) => log.push(`remove ${state} from ${tag.node.parent.name}`),
    });
    return { ...world, log, unregister };
  }

  test('get their hooks for each real change, and for no other', () => {
    const world = withLamps();
    for (const tags of [
      [lamp('a')],
      [lamp('a')],
      [tooltip('t', 'a'), lamp('a')],
      [lamp('a', 9)],
      [lamp('b', 9)],
      [],
    ]) {
      world.sync(arm(...tags));
    }
    expect(world.log).toEqual([
      'create on a of 1',
      'state on a: 5 to 9',
      'state on b: 9 to 9',
      'remove state from b',
    ]);
  });

  test('can be registered late and unregistered', () => {
    const plain = createWorld();
    expect(plain.sync(arm(lamp('a'))).attachedData.size).toBe(0);
    const world = withLamps(plain);
    world.syncher.flush();
    world.unregister();
    world.syncher.flush();
    expect([world.log, world.instance().attachedData.size]).toEqual([
      ['create on a of 1', 'remove state from a'],
      0,
    ]);
  });

  test('are removed with their instance and with the syncher', () => {
    const world = withLamps();
    for (const id of [1, 2]) world.sync(arm(lamp('b')), id);
    world.syncher.remove(1);
    world.syncher.flush();
    world.syncher.dispose();
    expect(world.log.slice(2)).toEqual(Array(2).fill('remove state from b'));
  });

  test('a hook that throws is a problem, and stops neither the robot nor other hooks', () => {
    const plain = createWorld();
    plain.syncher.registerTag('lamp', {
      create: ({ element }) => JSON.parse(element.attributes.watts === '5' ? '{' : '1'),
    });
    const world = withLamps(plain);
    expect(world.sync(arm(lamp('a'))).problems).toMatchObject([
      { code: 'callback-failed', message: expect.stringContaining('"work"') },
    ]);
    expect(world.log).toHaveLength(1);
    expect(world.sync(arm(lamp('a', 6))).problems).toEqual([]);
  });

  test('a hook may remove its instance or dispose the syncher', () => {
    for (const action of ['remove', 'dispose'] as const) {
      const world = createWorld();
      const before = world.counts();
      world.syncher.registerTag('lamp', { create: () => world.syncher[action](1) });
      world.sync(arm(lamp('a')));
      world.syncher.flush();
      expect([world.counts(), world.syncher.instances.size, world.problems]).toEqual([before, 0, []]);
    }
  });
});
