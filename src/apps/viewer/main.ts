import { Engine } from '@babylonjs/core/Engines/engine.js';
import { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import { Scene } from '@babylonjs/core/scene.js';
import { Panels, UrdfSyncher, type UrdfSyncherOptions } from 'urdf-sync';
import { BabylonAdapter } from 'urdf-sync/babylon';
import { BabylonAR, type MenuRow } from 'urdf-sync/babylon-ar';
import { Control } from './control/Control.js';
import { FileFeed, loadForFile, request } from './FileFeed.js';
import { followCell } from './followCell.js';
import { LineUp } from './LineUp.js';
import { ROUTES, type ViewerSettings } from './protocol.js';
import { Studio } from './Studio.js';
import { element, find, messageOf } from './ui/dom.js';
import { Sidebar } from './ui/Sidebar.js';

const REFRESH_MS = 200;

function assetOptions({ hasFiles, hasRosbridge, packages }: ViewerSettings): UrdfSyncherOptions {
  // A loader of our own tells of no progress, so a large mesh on slow Wi-Fi needs more time.
  if (hasFiles) return { loadAsset: loadForFile, limits: { loadTimeoutMs: 300_000 } };
  // A package with no place is asked of the robot's file server.
  const isHere = (name: string): boolean => !hasRosbridge || packages.includes(name);
  return {
    packages: (name) => (isHere(name) ? `${ROUTES.packages}/${encodeURIComponent(name)}` : undefined),
  };
}

async function start(): Promise<void> {
  const settings = (await (
    await request(ROUTES.settings, {}, AbortSignal.timeout(30_000))
  ).json()) as ViewerSettings;
  const canvas = find<HTMLCanvasElement>('canvas');
  const engine = new Engine(canvas, true, { limitDeviceRatio: 2 }, true);
  const scene = new Scene(engine);
  const studio = new Studio(scene, canvas);
  const cell = new TransformNode('cell', scene);
  const adapter = new BabylonAdapter(scene, { parent: cell, onMesh: (mesh) => studio.addCaster(mesh) });
  const syncher = new UrdfSyncher(adapter, { ...assetOptions(settings), markStale: true });

  const ros = settings.hasRosbridge ? followCell(syncher, settings) : undefined;
  if (!ros) new Panels(syncher);
  const files = new FileFeed(syncher);
  const sidebar = new Sidebar(syncher, settings, files, ros);
  const ar = new BabylonAR(syncher, {
    cell,
    // The line-up shifts the robots' roots.
    pinRobot: true,
    connector: ros?.connector ?? files,
    rest: settings.allowsControl ? ros?.rest : undefined,
    menuRows: (): MenuRow[] =>
      control
        ? [control.menuRow(), control.goalRow()]
        : ros
          ? [{ label: 'Read-only: see --allow-control' }]
          : [],
  });
  const control =
    ros &&
    settings.allowsControl &&
    new Control({ syncher, connector: ros.connector, settings, ar, cell, report: sidebar.problems.report });

  const lineUp = new LineUp(syncher, () => files.names);
  const fit = (isAsked = false): void => studio.fit(syncher.instances.values(), isAsked);
  let isFitDue = false;
  scene.onBeforeRenderObservable.add(() => (isFitDue = lineUp.update() || isFitDue));
  setInterval(() => {
    // In a session nobody sees the page.
    if (ar.state !== 'off') return;
    // On a desktop that draws slowly, work goes on between the frames.
    if (syncher.stats().pending > 0) void syncher.settled();
    sidebar.refresh();
    if (isFitDue) fit();
    isFitDue = false;
  }, REFRESH_MS);
  find('#fit').onclick = () => fit(true);
  new ResizeObserver(() => ar.state === 'off' && engine.resize()).observe(canvas);
  engine.runRenderLoop(() => scene.render());

  ar.on('state', (state) => studio.setInRoom(state !== 'off'));
  find('#enter-ar').onclick = () => ar.enter().catch(sidebar.problems.report);
  find((await BabylonAR.isSupported()) ? '#enter-ar' : '#no-ar').hidden = false;
  // For the browser's console.
  Object.assign(window, { viewer: { scene, cell, syncher, ar } });
}

start().catch((error: unknown) => {
  const cause = messageOf(error);
  find('#problems').append(element('li', { className: 'error' }, `The viewer did not start: ${cause}`));
});
