import { expect, onTestFinished, test, vi } from 'vitest';
import { Menu } from '../../src/xr/menu/Menu.js';
import { twoLinks } from '../support/urdf.js';
import { watchedRobots } from '../support/watchedRobots.js';
import { createWorld } from '../support/worlds.js';

/** A menu with two rows whose buttons need confirming, and a third whose button does not. */
function createMenu() {
  vi.useFakeTimers({ toFake: ['performance'] });
  onTestFinished(() => void vi.useRealTimers());
  const done: string[] = [];
  const connector = { state: 'connected' as any };
  const menuRows = () =>
    ['arm', 'base', 'lamp'].map((label) => ({
      label,
      buttons: [{ label: 'Off', confirm: label !== 'lamp', select: () => done.push(label) }],
    }));
  const controls = () => ({ buttons: [], hint: undefined });
  const menu = new Menu(createWorld().syncher, { connector, menuRows }, controls);
  const buttonOf = (row: string) => menu.content().rows.find(({ label }) => label === row)!.buttons![0];
  const labels = () => ['arm', 'base', 'lamp'].map((row) => buttonOf(row).label);
  return { done, connector, labels, press: (row: string) => menu.press(buttonOf(row)) };
}

test('a button with "confirm" takes two presses each time, and any other takes one', async () => {
  const { done, labels, press } = createMenu();
  await press('arm');
  vi.advanceTimersByTime(3900);
  expect([done, labels()]).toEqual([[], ['Sure?', 'Off', 'Off']]);
  await press('arm');
  expect([done, labels()]).toEqual([['arm'], ['Off', 'Off', 'Off']]);
  await press('arm');
  await press('lamp');
  expect(done).toEqual(['arm', 'lamp']);
});

test.each<[string, (menu: ReturnType<typeof createMenu>) => unknown]>([
  ['four seconds', () => vi.advanceTimersByTime(4000)],
  ['a press of a plain button', ({ press }) => press('lamp')],
  ['a question about another row', ({ press }) => press('base')],
  [
    'a connection that was lost and came back',
    ({ connector, labels }) => {
      connector.state = 'reconnecting';
      labels();
      connector.state = 'connected';
    },
  ],
])('"Sure?" is withdrawn after %s', async (_, meanwhile) => {
  const menu = createMenu();
  await menu.press('arm');
  await meanwhile(menu);
  expect(menu.labels()[0]).toBe('Off');
  await menu.press('arm');
  expect(menu.done.filter((row) => row !== 'lamp')).toEqual([]);
});

test('the menu says why a robot is stale, after its hint', async () => {
  const world = await watchedRobots('ros1');
  const menu = new Menu(world.syncher, {}, () => ({ buttons: [], hint: 'Point.' }));
  world.sync(twoLinks('prismatic'));
  await world.pass(3500);
  expect(menu.content()).toMatchObject({
    title: { label: 'Data is out of date' },
    note: { text: expect.stringMatching(/^Point\. r: No position has come for joint "j"/) },
  });
  world.publishJoints({ j: 1 });
  await world.pass(250);
  expect(menu.content().note?.text).toBe('Point.');
});
