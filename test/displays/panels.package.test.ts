import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { SimulatedCell } from '../../src/apps/cell/SimulatedCell.js';
import { capture, DATA } from '../support/data.js';
import { SAMPLES, until } from '../support/lab.js';
import { joint, link, material, origin, robot, visual } from '../support/urdf.js';
import { BROWSER, ENGINES, openView } from '../support/browser/harness.js';

const tag = (name: string, attributes = '', parent = 'a') =>
  `<tooltip name="${name}" ${attributes}><parent link="${parent}"/></tooltip>`;
/** So small that its panel goes just above it. */
const speck = (...tags: string[]) => robot(link('a', visual('<sphere radius="0.02"/>')), ...tags);
const CLOSE_UP = [
  [0.72, 0, 0.23],
  [0, 0, 0.23],
];
const recorded = (topic: string) =>
  capture('topics-json.jsonl').flatMap(({ from, text }) =>
    from === 'bridge' && JSON.parse(text).topic === topic ? [JSON.parse(text).msg] : [],
  );

/** A view fed by a commander. `publish` waits until the page has subscribed, and then until it has the message. */
async function fedView(engine: string, urdf: string, camera: number[][]) {
  const cell = new SimulatedCell({ samples: SAMPLES });
  const opened = await openView(engine, { cell, flatLight: true, expectedErrors: /WebSocket/ });
  await opened.run(
    async (view, [text, [eye, target]]) => {
      view.commander = new (window as any).ros.ARCommander(view.syncher, {
        rosbridge: '/rosbridge',
        jointStates: false,
        staleAfterMs: 600_000,
      });
      view.look(eye, target);
      await view.show(text);
    },
    [urdf, camera],
  );
  const publish = async (topic: string, type: string, message: any) => {
    cell.bridge.types.set(topic, type);
    await until(
      async () => (
        await opened.run((view) => view.drawNothing()),
        cell.bridge.subscriptions().includes(topic)
      ),
    );
    cell.bridge.publish(topic, type, message);
    await opened.run((view) => view.commander.connector.callService('/rosapi/get_time'));
  };
  return { ...opened, publish, cell };
}

async function pushedView(engine: string, urdf: string, camera: number[][], options = {}) {
  const opened = await openView(engine, { flatLight: true, ...options });
  await opened.run(
    async (view, [text, [eye, target]]) => {
      view.panels = new (window as any).library.Panels(view.syncher);
      view.look(eye, target);
      await view.show(text);
      await view.skip(80);
    },
    [urdf, camera],
  );
  return opened;
}

describe.skipIf(!BROWSER).each(ENGINES)('%s', (engine) => {
  test.skipIf(!DATA)(
    'the recorded image is drawn, upright and not mirrored, from either type of topic',
    async () => {
      const { run, publish, photograph } = await fedView(engine, speck(), CLOSE_UP);
      for (const [topic, type] of [
        ['/img/joint_position', 'std_msgs/String'],
        ['/camera/compressed', 'sensor_msgs/CompressedImage'],
      ]) {
        const [message] = recorded(topic);
        await run(
          (view, urdf) => view.show(urdf),
          speck(tag('plot', `topic="${topic}" label="Joint position"`)),
        );
        await publish(topic, type, message);
        const likeness = await run(async (view, base64) => {
          let white: number[][] = [];
          let picture: any;
          while (white.length < 5000) {
            await view.skip(120);
            picture = await view.pixels();
            const [, top, , bottom] = view.panelRects()[0];
            white = [];
            for (let y = top + 0.2 * (bottom - top); y < bottom; y += 1 / 480) {
              for (let x = 0; x < 1; x += 1 / 480)
                if (picture.at(x, y).every((part: number) => part > 250)) white.push([x, y]);
            }
          }
          const [left, top, right, bottom] = [Math.min, Math.max].flatMap((pick) =>
            [0, 1].map((i) => white.reduce((most, at) => pick(most, at[i]), white[0][i])),
          );
          const image = await createImageBitmap(
            new Blob([Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0))]),
          );
          const source = new OffscreenCanvas(image.width, image.height).getContext('2d')!;
          source.drawImage(image, 0, 0);
          const { data } = source.getImageData(0, 0, image.width, image.height);
          // The share of the source's blue curve that is blue on screen too, as it is and turned over both ways.
          const isBlue = ([red, , blue]: any) => blue > red + 50;
          const curve = Array.from({ length: data.length / 4 }, (_, i) => i).filter(
            (i) => data[4 * i + 2] > data[4 * i] + 130,
          );
          return [
            [0, 0],
            [1, 0],
            [0, 1],
          ].map(([flipX, flipY]) => {
            const hits = curve.filter((i) => {
              const u = Math.abs(flipX - ((i % image.width) + 0.5) / image.width);
              const v = Math.abs(flipY - (Math.floor(i / image.width) + 0.5) / image.height);
              // The image's edges are found only to a pixel.
              return [-1, 0, 1].some((slack) =>
                isBlue(picture.at(left + u * (right - left) + slack / 480, top + v * (bottom - top))),
              );
            });
            return hits.length / curve.length;
          });
        }, message.data);
        expect(
          likeness.map((share: number) => (share > 0.85 ? 'same' : share < 0.4 ? 'other' : share)),
        ).toEqual(['same', 'other', 'other']);
      }
      await photograph('panel-image');
    },
  );

  // The image shows that a panel is the right way round in either hand.
  test.skipIf(!DATA || engine.includes('right'))(
    'the recorded number is drawn at its height, with its value, unit and ticks',
    async () => {
      const attributes = 'topic="/recorded" label="Motor" unit="°C" min="38" max="42" window="4"';
      const { run, publish, photograph } = await fedView(engine, speck(tag('heat', attributes)), CLOSE_UP);
      const messages = recorded('/motor_temp');
      for (const message of messages) await publish('/recorded', 'std_msgs/Float64', message);
      const { height, header, painted } = await run(async (view) => {
        await view.skip(160);
        const { at } = await view.pixels();
        const [left, top, right, bottom] = view.panelRects()[0];
        const rows = Array.from({ length: 480 }, (_, y) => y / 480).filter(
          (y) => y > top + 0.2 * (bottom - top) && y < bottom - 0.02,
        );
        const columns = Array.from({ length: 480 }, (_, x) => x / 480).filter(
          (x) => x > left + 0.02 && x < right - 0.02,
        );
        const isLine = ([red, green, blue]: number[]) => green > red + 70 && green >= blue;
        const isAxis = ([red, green, blue]: number[]) => red > 100 && blue > green && green > red;
        const axis = columns
          .map((x) => rows.filter((y) => isAxis(at(x, y))))
          .sort((a, b) => b.length - a.length)[0];
        const run = axis.filter((y, i) => i === 0 || y - axis[0] < (i + 1) / 480);
        const lineEnd = rows.filter((y) =>
          isLine(
            at(
              columns.findLast((x) => rows.some((y) => isLine(at(x, y)))),
              y,
            ),
          ),
        );
        // The axis goes on below the plot as the tick of its oldest time, by 7 of the panel's 352 pixels.
        const foot = run.at(-1)! - ((bottom - top) * 6) / 352;
        return {
          height: (foot - lineEnd[0]) / (foot - run[0]),
          header: columns.filter((x) => isLine(at(x, top + 0.09 * (bottom - top)))).length,
          painted: (window as any).painted,
        };
      });
      await photograph('panel-number');
      expect(Math.abs(height - (messages.at(-1).data - 38) / 4)).toBeLessThan(0.04);
      expect(header).toBeGreaterThan(15);
      expect(painted).toEqual(
        expect.arrayContaining(['Motor', '40.62', '°C', '38', '40', '42', '0 s', '-2 s']),
      );
    },
  );

  test("a scan's points are where arithmetic puts them, and no others", async () => {
    const urdf = robot(
      link('a'),
      `<laser_scan name="s" topic="/scan"><parent link="a"/>${origin('0.5 0 0.2', '0 0 0.5')}</laser_scan>`,
    );
    const { run, publish, cell } = await fedView(engine, urdf, [
      [-2, 0, 6],
      [1, 0, 0],
    ]);
    const ranges = [1, 1.1, null, 1.3, 0.05, 1.5, 2.2, 1.7];
    const scan = { angle_min: -1.5, angle_increment: 0.4, range_min: 0.1, range_max: 2 };
    await publish('/scan', 'sensor_msgs/LaserScan', { ...scan, ranges: Array(20).fill(1.9) });
    await run((view) => view.drawNothing());
    await publish('/scan', 'sensor_msgs/LaserScan', { ...scan, ranges });
    const points = [0, 1, 3, 5, 7].map((i) => [
      0.5 + ranges[i]! * Math.cos(0.4 * i - 1),
      ranges[i]! * Math.sin(0.4 * i - 1),
      0.2,
    ]);
    const [colors, pixels] = await run(async (view, wanted) => {
      const { at } = await view.pixels();
      return [
        wanted.map((point: number[]) => at(...view.project(point))),
        Math.round((await view.coverage()) * 480 * 480),
      ];
    }, points);
    expect([colors, pixels]).toEqual([Array(5).fill([255, 64, expect.closeTo(76.5, -0.1)]), 5 * 25]);
    cell.dispose();
    const stale = await run(async (view, [point]) => {
      await view.drawUntil(() => view.commander.connector.state !== 'connected');
      return (await view.pixels()).at(...view.project(point));
    }, points);
    expect(stale).toEqual([153, 153, 153]);
  });

  test('panels follow their links and keep out of the robot and of each other, from any side and under a mirror', async () => {
    const body = visual('<box size="0.4 0.4 1"/>', origin('0 0 0.5'), material('', '1 0 0 1'));
    const tags = ['a', 'a', 'a', 'b', 'b', 'b'].map((parent, i) => tag(`t${i}`, '', parent));
    const urdf = robot(
      link('a', body),
      link('b'),
      joint('j', 'prismatic', 'a', 'b', origin('0 0 1')),
      ...tags,
    );
    const { run } = await pushedView(engine, urdf, [
      [4, 0, 1],
      [0, 0, 0.7],
    ]);
    const sights = await run(async (view) => {
      const sights = [];
      for (const [eye, j, mirror] of [
        [[4, 0, 1], 0, 1],
        [[-2, 3, 2.5], 0.4, 1],
        [[1, -4, 1], 0.4, -1],
      ] as any) {
        view.syncher.setJointValues(1, { j });
        const { root } = view.syncher.instances.get(1);
        (root.scaling ?? root.scale).set(mirror, 1, 1);
        view.look(eye, [0, 0, 0.7]);
        await view.skip(1200);
        const { at } = await view.pixels();
        const rects = view.panelRects();
        const box = [-0.2, 0.2].flatMap((x) =>
          [-0.2, 0.2].flatMap((y) => [0, 1].map((z) => view.project([x, y, z]))),
        );
        const all = [
          [Math.min, Math.max].flatMap((pick) => [0, 1].map((i) => pick(...box.map((corner) => corner[i])))),
          ...rects,
        ];
        const meets = (a: number[], b: number[]) =>
          a !== b && a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3];
        // The title is white and at the top left; the right of the header holds only the blue status.
        const [left, top, right, bottom] = rects.find((rect: number[]) =>
          rect.every((side) => side > 0 && side < 1),
        );
        const brightest = (from: number, to: number) =>
          Math.max(
            ...Array.from(
              { length: 200 },
              (_, i) =>
                at(
                  left + (from + ((i % 20) / 20) * (to - from)) * (right - left),
                  top + (0.04 + i / 2000) * (bottom - top),
                )[0],
            ),
          );
        sights.push({
          panels: rects.length,
          overlaps: all.filter((a) => all.some((b) => meets(a, b))).length,
          titleAtLeft: brightest(0.04, 0.14) > brightest(0.86, 0.96),
          dotAtAnchor: at(...view.project([j, 0, 1.004])),
        });
      }
      return sights;
    });
    expect(sights).toEqual(
      Array(3).fill({ panels: 6, overlaps: 0, titleAtLeft: true, dotAtAnchor: [64, 171, 255] }),
    );
  });

  test('a click collapses and opens a panel, and an app can hide it or have it follow the viewer', async () => {
    const { page, run } = await pushedView(engine, speck(tag('t')), [
      [1.5, 0, 0.2],
      [0, 0, 0.2],
    ]);
    const look = () =>
      run(async (view) => (await view.skip(700), [view.panels.get(1, 't').collapsed, await view.coverage()]));
    const click = async (x: number, y: number) => (await page.mouse.click(480 * x, 480 * y), look());
    const [, open] = await look();
    const [left, top, right, bottom] = await run((view) => view.panelRects()[0]);
    expect(await click(0.02, 0.02)).toEqual([false, open]);
    expect(await click((left + right) / 2, (top + bottom) / 2)).toEqual([
      true,
      expect.toSatisfy((share: number) => share > 0.002 && share < open / 5),
    ]);
    expect(
      (await click(...((await run((view) => view.project([0, 0, -0.01]))) as [number, number])))[0],
    ).toBe(false);

    const shares = await run(async (view) => {
      const panel = view.panels.get(1, 't');
      const shares = [];
      view.look([1.5, 0, 0.2], [5, 3, 0.2]);
      for (const change of [{}, { followsViewer: true }, { visible: false }]) {
        Object.assign(panel, change);
        await view.skip(900);
        shares.push(await view.coverage());
      }
      return shares;
    });
    // A panel of 0.5 by 0.344 m, 1.8 m from a camera of 45 degrees.
    expect(shares).toEqual([0, expect.closeTo((0.5 * 0.344) / (3.6 * Math.tan(Math.PI / 8)) ** 2, 2), 0]);
  });
});

describe.skipIf(!BROWSER).each(ENGINES.slice(0, 2))('%s', (engine) => {
  test('beside a real arm on a wide floor, panels stay on the screen', async () => {
    const floor =
      link('floor', visual('<box size="4 4 0.02"/>', origin('0 0 -0.01'), material('', '0.7 0.75 0.8 1'))) +
      joint('ground', 'fixed', 'base', 'floor');
    const tags = [
      tag('force', 'label="Tool force" unit="N"', 'flange'),
      tag('joints', 'label="Joint effort" unit="N m"', 'shoulder'),
      tag('task', 'label="Task"', 'forearm'),
    ];
    const urdf = readFileSync(`${SAMPLES}/urdf/arm_gripper.urdf`, 'utf8').replace(
      '</robot>',
      `${floor}${tags.join('')}</robot>`,
    );
    const { run, photograph } = await pushedView(
      engine,
      urdf,
      [
        [1.1, -2.1, 1.2],
        [0.35, 0, 0.5],
      ],
      { size: 900, flatLight: false },
    );
    const [rects, painted] = await run(async (view) => {
      view.syncher.setJointValues(1, { shoulder_lift: 0.3, elbow: 1.3, wrist_yaw: -1.57, left_grip: 0.02 });
      const start = performance.now() - 10_000;
      let later = 0;
      performance.now = () => start + later;
      for (; later < 10_000; later += 20) {
        const wave = (rate: number) => Math.sin((rate * later) / 1000);
        view.panels.push(1, 'force', 9 + 4 * wave(1.1) + wave(5) + (later === 6200 ? 9 : 0));
        view.panels.push(1, 'joints', {
          ur5_pan_joint: 12 * wave(0.7),
          ur5_lift_joint: 30 + 9 * wave(1),
          ur5_elbow_joint: 16 * wave(0.4),
        });
      }
      view.panels.push(1, 'task', 'Picking part 3 of 12');
      await view.skip(600);
      await view.draw();
      return [view.panelRects(), (window as any).painted];
    });
    await photograph('panel-arm');
    expect([rects.length, rects.flat().filter((side: number) => side < 0 || side > 1)]).toEqual([3, []]);
    expect(painted).toEqual(expect.arrayContaining(['pan', 'lift', 'elbow']));
  });

  test('500 cycles of adding and removing tags leave no texture or subscription', async () => {
    const { run, cell } = await fedView(engine, speck(), [
      [2, 0, 0],
      [0, 0, 0],
    ]);
    const tags = speck(
      tag('t', 'topic="/motor_temp" type="std_msgs/Float64"'),
      '<laser_scan name="s" topic="/scan"><parent link="a"/></laser_scan>',
    );
    const { before, during, after } = await run(
      async (view, [withTags, without]) => {
        const cycle = async (drawn: boolean) => {
          view.syncher.synchUrdf(1, withTags);
          view.syncher.flush();
          if (drawn) await view.skip(60);
          const held = [view.onGpu(), view.syncher.stats()];
          view.syncher.synchUrdf(1, without);
          view.syncher.flush();
          return held;
        };
        await cycle(true);
        const before = [view.onGpu(), view.syncher.stats()];
        for (let i = 1; i < 500; i++) await cycle(i % 100 === 0);
        const during = await cycle(true);
        await view.commander.connector.callService('/rosapi/get_time', {}, { timeoutMs: 60_000 });
        await view.syncher.settled();
        return { before, during, after: [view.onGpu(), view.syncher.stats()] };
      },
      [tags, speck()],
    );
    expect([0, 1].map((i) => during[i].textures - before[i].textures)).toEqual([1, 1]);
    expect([after, cell.bridge.subscriptions()]).toEqual([before, ['/ar_state']]);
  });
});

describe.skipIf(!BROWSER)('what is painted, which is the same in any engine', () => {
  test('of a burst of images only the newest is decoded', async () => {
    const { run } = await pushedView('Three', speck(tag('t')), CLOSE_UP);
    const [decoded, color] = await run(async (view) => {
      const pen = new OffscreenCanvas(900, 600).getContext('2d')!;
      const images = [];
      for (const color of ['red', 'blue', 'lime']) {
        Object.assign(pen, { fillStyle: color }).fillRect(0, 0, 900, 600);
        images.push(await (await pen.canvas.convertToBlob({ type: 'image/jpeg' })).arrayBuffer());
      }
      const results: Promise<ImageBitmap>[] = [];
      const decode: any = createImageBitmap;
      window.createImageBitmap = (...args: any[]) => results[results.push(decode(...args)) - 1];
      for (const image of images) view.panels.push(1, 't', image);
      await view.drawUntil(() => results.length > 0);
      await results[0];
      await view.skip(160);
      return [results.length, (await view.pixels()).at(0.5, 0.5)];
    });
    expect([decoded, color.map((part: number) => part > 128)]).toEqual([1, [false, true, false]]);
  });

  test('a spike of one sample at 1 kHz is drawn to its full height, on a panel with no black', async () => {
    const { run } = await pushedView('Three', speck(tag('t', 'min="0" max="100"')), CLOSE_UP);
    const { reach, darkest } = await run(async (view) => {
      const start = performance.now() - 10_000;
      for (let i = 0; i < 10_000; i++) {
        performance.now = () => start + i;
        view.panels.push(1, 't', i === 5003 ? 100 : i % 2);
      }
      delete (performance as any).now;
      await view.skip(160);
      const { data, at } = await view.pixels();
      const [, top, , bottom] = view.panelRects()[0];
      const rows = new Set<number>();
      for (let i = 0; i < data.length; i += 4)
        if (data[i + 1] > data[i] + 70 && data[i + 1] >= data[i + 2]) rows.add(Math.floor(i / 4 / 480));
      const [left, , right] = view.panelRects()[0];
      let darkest = 255;
      for (let y = top + 0.03; y < bottom - 0.03; y += 1 / 480) {
        for (let x = left + 0.03; x < right - 0.03; x += 1 / 480)
          darkest = Math.min(darkest, Math.max(...at(x, y)));
      }
      const lineRows = [...rows].filter((row) => row / 480 > top + 0.2 * (bottom - top));
      return { reach: lineRows.length / 480 / (bottom - top), darkest };
    });
    // An additive display shows black as nothing, so all of a panel has to give light.
    expect(darkest).toBeGreaterThan(64);
    expect(reach).toBeGreaterThan(0.6);
  });

  test('of 20 open panels only those with new data are painted, at a capped rate and inside the budget', async () => {
    const names = Array.from({ length: 20 }, (_, i) => `panel ${i}`);
    const { run } = await pushedView('Three', speck(...names.map((name) => tag(name))), [
      [6, 0, 1],
      [0, 0, 1],
    ]);
    const counts = await run(async (view, all) => {
      const { painted } = window as any;
      while (view.panelRects().length < 20) await view.skip(100);
      // The clock is ours: a frame is a sixtieth of a second, and painting a title costs what the run says.
      let clock = performance.now();
      const second = (fed: string[], costMs: number) => {
        const perFrame = [];
        const perPanel = new Map<string, number>();
        for (let frame = 0; frame < 60; frame++) {
          painted.length = 0;
          const titles = () => painted.filter((text: string) => all.includes(text));
          performance.now = () => clock + costMs * titles().length;
          for (const name of fed) view.panels.push(1, name, frame);
          view.syncher.update();
          for (const title of titles()) perPanel.set(title, 1 + (perPanel.get(title) ?? 0));
          perFrame.push(titles().length);
          clock += 1000 / 60;
        }
        return {
          inAFrame: Math.max(...perFrame),
          panels: perPanel.size,
          ofAPanel: Math.max(0, ...perPanel.values()),
        };
      };
      return [second([], 0), second(all.slice(0, 1), 0), second(all, 0), second(all, 5)];
    }, names);
    expect(counts).toEqual([
      { inAFrame: 0, panels: 0, ofAPanel: 0 },
      { inAFrame: 1, panels: 1, ofAPanel: expect.toSatisfy((count: number) => count >= 8 && count <= 10) },
      { inAFrame: 2, panels: 20, ofAPanel: 6 },
      { inAFrame: 1, panels: 20, ofAPanel: 3 },
    ]);
  });

  test('every state reads well, and broken or huge images, a huge text and markup harm nothing', async () => {
    const markup = '&lt;img src=x onerror=alert(1)&gt;';
    const tags = [
      tag('number', 'label="Motor temperature" unit="°C"'),
      tag('lines', 'label="Joint effort" unit="N m"'),
      tag('markup', `label="${markup}"`),
      tag('waiting', 'label="Gripper" topic="/gripper/width"'),
      ...['stale', 'broken', 'huge', 'long', 'collapsed'].map((name) => tag(name)),
    ];
    const { run, photograph } = await pushedView(
      'Three',
      speck(...tags),
      [
        [2.3, 0, 0.6],
        [0, 0, 0.6],
      ],
      { size: 1100 },
    );
    const [errors, painted, elements] = await run(async (view) => {
      const { panels } = view;
      const start = performance.now() - 10_000;
      for (let i = 0; i < 1000; i++) {
        performance.now = () => start + 10 * i + 1500;
        panels.push(1, 'number', i > 300 && i < 360 ? null : 41 + 2 * Math.sin(i / 90) + (i === 700 ? 6 : 0));
        panels.push(1, 'lines', {
          shoulder: 30 * Math.sin(i / 100),
          elbow: 12 * Math.cos(i / 70),
          wrist_1: i / 200,
          wrist_2: -0.004,
        });
        if (i < 400) panels.push(1, 'stale', 1e7 * (2 + Math.sin(i / 40)));
      }
      performance.now = () => start + 11_500;
      const canvas = new OffscreenCanvas(8, 8);
      canvas.getContext('2d');
      const png = new Uint8Array(await (await canvas.convertToBlob()).arrayBuffer());
      const huge = png.slice();
      for (const at of [16, 20]) new DataView(huge.buffer).setUint32(at, 60_000);
      panels.push(1, 'broken', png.subarray(0, 40));
      panels.push(1, 'huge', huge);
      panels.push(1, 'long', 'A very long status line. '.repeat(42_000));
      panels.push(1, 'markup', '<b>Picking</b> part 3');
      panels.get(1, 'collapsed').collapsed = true;
      await view.skip(1500);
      while (!panels.get(1, 'broken').error) await view.skip(100);
      await view.skip(200);
      await view.draw();
      const errors = ['broken', 'huge', 'long'].map((name) => panels.get(1, name).error);
      return [errors, (window as any).painted, document.querySelectorAll('img, b').length];
    });
    await photograph('panel-states');
    expect(errors).toEqual([
      expect.stringContaining('broken'),
      expect.stringContaining('60000 by 60000'),
      undefined,
    ]);
    expect(painted).toEqual(
      expect.arrayContaining([
        'waiting',
        'stale',
        'error',
        '/gripper/width',
        expect.stringMatching(/^<img src=x/),
      ]),
    );
    expect(elements).toBe(0);
  });
});
