import { copyFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { build } from 'vite';
import { expect, inject, test } from 'vitest';
import { SimulatedCell } from '../../src/apps/cell/SimulatedCell.js';
import { SAMPLES, until } from '../support/lab.js';
import { BROWSER, openPage } from '../support/browser/harness.js';

/** What an app's bundler makes of these imports from the built package. */
async function bundle(names: string[]) {
  const entry = resolve('test/ros/entry.js');
  const code = `import { ${names} } from 'urdf-sync/ros'; Object.assign(globalThis, { ${names} });`;
  const { output }: any = await build({
    configFile: false,
    logLevel: 'error',
    plugins: [
      {
        name: 'entry',
        resolveId: (id) => (id === entry ? id : null),
        load: (id) => (id === entry ? code : null),
      },
    ],
    build: {
      write: false,
      target: 'chrome109',
      modulePreload: false,
      rolldownOptions: { input: entry, output: { codeSplitting: false } },
    },
  });
  const modules = Object.entries<any>(output[0].modules).flatMap(([id, { renderedLength }]) =>
    renderedLength > 0 ? [id] : [],
  );
  return { code: output[0].code as string, modules };
}

test('a bundle that uses only ARCommander holds nothing that talks back', async () => {
  const isTool = (id: string) =>
    /dist\/(streams|control)\/|dist\/ros\/.*(goal|rosboard|createPublisher|nextMessage)/i.test(id);
  const marks = ['save_file', 'ActionGoal', 'maxUpdateRate', 'TwistStamped', 'getGamepads', '__none'];
  const only = await bundle(['ARCommander']);
  expect(only.modules.some((id) => id.endsWith('dist/commander/ARCommander.js'))).toBe(true);
  expect([only.modules.filter(isTool), marks.filter((mark) => only.code.includes(mark))]).toEqual([[], []]);
  const all = await bundle(['uploadUrdf', 'sendGoal', 'connectRosboard', 'Teleop', 'gamepadSource', 'Mux']);
  expect([all.modules.some(isTool), marks.filter((mark) => all.code.includes(mark))]).toEqual([true, marks]);
});

test.skipIf(!BROWSER)(
  'in a real page Teleop stops when focus goes, when an XR session ends, and when the page is left',
  async () => {
    const site = inject('site' as never) as string;
    writeFileSync(join(site, 'control.js'), (await bundle(['RosConnector', 'Teleop', 'xrSource'])).code);
    copyFileSync('node_modules/iwer/build/iwer.min.js', join(site, 'iwer.js'));
    writeFileSync(
      join(site, 'control.html'),
      '<link rel="icon" href="data:,"><script src="iwer.js"></script><script type="module" src="control.js"></script><button>Here</button><iframe srcdoc="<button>Away</button>"></iframe>',
    );
    const cell = new SimulatedCell({ samples: SAMPLES });
    const speeds: number[] = [];
    cell.bridge.listeners.set('/cmd_vel', ({ linear }: any) => speeds.push(linear.x));
    const { page } = await openPage('/control.html', { cell });
    const sends = async (speed: number) => {
      await until(() => speeds.includes(speed));
      speeds.splice(0, speeds.indexOf(speed) + 1);
    };
    // A busy machine may be slow to answer, which is not what is tested here.
    await page.evaluate(`{
    window.connector = new RosConnector('/rosbridge');
    window.teleop = new Teleop(connector, { topic: '/cmd_vel', maxLinear: 1, maxLagMs: Infinity });
    window.push = (speed) => (teleop.drive(0, 0), (window.pushing = setInterval(() => (window.taken = teleop.drive(speed, 0)), 10)));
  }`);
    await page.waitForFunction(() => (window as any).connector.state === 'connected');
    await page.getByText('Here').click();
    await page.evaluate('push(0.25)');
    await sends(0.25);
    await page.frameLocator('iframe').getByText('Away').click();
    await sends(0);
    await page.getByText('Here').click();
    await page.waitForTimeout(400);
    expect([await page.evaluate('clearInterval(pushing), taken'), speeds.at(-1) ?? 0]).toEqual([false, 0]);

    await page.evaluate(`(async () => {
    const device = new IWER.XRDevice(IWER.metaQuest3);
    device.installRuntime({ forceInstall: true });
    window.session = await navigator.xr.requestSession('immersive-vr');
    const gl = document.createElement('canvas').getContext('webgl2', { xrCompatible: true });
    session.updateRenderState({ baseLayer: new XRWebGLLayer(session, gl) });
    teleop.follow(xrSource(session));
    device.controllers.right.updateAxes('thumbstick', 0, -1);
    for (let i = 0; i < 5; i++) await new Promise((resolve) => session.requestAnimationFrame(resolve));
    device.controllers.right.updateButtonValue('trigger', 1);
  })()`);
    await sends(1);
    await page.evaluate('session.end()');
    await sends(0);

    await page.evaluate('push(0.5)');
    await sends(0.5);
    await page.goto('about:blank');
    await sends(0);
  },
);
