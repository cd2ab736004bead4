import { Engine } from '@babylonjs/core/Engines/engine.js';
import { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import { Scene } from '@babylonjs/core/scene.js';
import { Panels, UrdfSyncher, type LoadAsset, type UrdfSyncherOptions } from 'urdf-sync';
import { BabylonAdapter } from 'urdf-sync/babylon';
import { BabylonAR, type MenuRow } from 'urdf-sync/babylon-ar';
import { Bench } from './bench/Bench.js';
import { FrameLabels } from './bench/FrameLabels.js';
import { LinkPointer } from './bench/LinkPointer.js';
import { Components } from './Components.js';
import { Control } from './control/Control.js';
import { DroppedFiles } from './files/DroppedFiles.js';
import { FileFeed } from './files/FileFeed.js';
import { request } from './files/request.js';
import type { Note } from './files/RobotFiles.js';
import { followCell } from './followCell.js';
import { LineUp } from './LineUp.js';
import { Notes } from './Notes.js';
import { ROUTES, type ViewerSettings } from './protocol.js';
import { Studio } from './Studio.js';
import { element, find, messageOf } from './ui/dom.js';
import { drawPage } from './ui/drawPage.js';
import type { Page } from './ui/Page.js';

const REFRESH_MS = 200;

function assetOptions(
  { hasFiles, hasRosbridge, packages }: ViewerSettings,
  loadAsset: LoadAsset,
): UrdfSyncherOptions {
  // A loader of our own tells of no progress, so a large mesh on slow Wi-Fi needs more time.
  if (hasFiles || !hasRosbridge) return { loadAsset, limits: { loadTimeoutMs: 300_000 } };
  // A package with no place is asked of the robot's file server.
  return {
    packages: (name) =>
      packages.includes(name) ? `${ROUTES.packages}/${encodeURIComponent(name)}` : undefined,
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
  const loadAsset: LoadAsset = (address, signal) => (dropped?.folder.load ?? feed.loadAsset)(address, signal);
  const syncher = new UrdfSyncher(adapter, { ...assetOptions(settings, loadAsset), markStale: true });

  const ros = settings.hasRosbridge ? followCell(syncher, settings) : undefined;
  if (!ros) new Panels(syncher);
  const feed = new FileFeed(syncher);
  const dropped = ros || settings.hasFiles ? undefined : new DroppedFiles(syncher);
  const files = dropped ?? feed;
  const components = ros?.rest && new Components(ros.rest);
  const notes = new Notes(syncher, (): Note[] => [
    ...feed.notes,
    ...(dropped?.notes ?? []),
    ...(components?.fault ? [{ severity: 'error', message: components.fault } as const] : []),
  ]);
  const ar = new BabylonAR(syncher, {
    cell,
    // The line-up shifts the robots' roots.
    pinRobot: true,
    connector: ros?.connector ?? feed,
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
    new Control({ syncher, connector: ros.connector, settings, ar, cell, report: notes.report });

  const lineUp = new LineUp(syncher, () => files.names);
  const fit = (isAsked = false): void => studio.fit(syncher.instances.values(), isAsked);
  const bench = new Bench(scene, syncher, () => files.names, ros !== undefined);
  new LinkPointer(scene, bench, () => ar.state === 'off' && !find<HTMLInputElement>('#arm').checked);
  new FrameLabels(scene, find('#labels'), () => (ar.state === 'off' ? bench.framed : []));

  const page: Page = {
    settings,
    syncher,
    bench,
    notes,
    files,
    dropped,
    components,
    fit: () => fit(true),
    caption: '',
  };
  if (settings.captionTopic)
    ros?.connector.subscribe<{ data: string }>(
      settings.captionTopic,
      'std_msgs/String',
      ({ data }) => (page.caption = data),
    );
  const draw = (): void => {
    const { state } = ros?.connector ?? feed;
    if (state === 'connected') notes.connected();
    drawPage(page, state);
  };
  // What the user does shows at once, and all else with the next refresh.
  for (const type of ['change', 'keydown', 'pointerup']) addEventListener(type, draw);
  // A checkbox tells of its change only after the click, and a drawing in between would undo it.
  addEventListener('click', ({ target }) => target instanceof HTMLButtonElement && draw());
  addEventListener('keydown', ({ key }) => key === 'Escape' && bench.select(undefined), true);

  let isFitDue = false;
  scene.onBeforeRenderObservable.add(() => (isFitDue = lineUp.update() || isFitDue));
  setInterval(() => {
    // In a session nobody sees the page.
    if (ar.state !== 'off') return;
    // On a desktop that draws slowly, work goes on between the frames.
    if (syncher.stats().pending > 0) void syncher.settled();
    components?.refresh();
    bench.updateMarkers();
    draw();
    if (isFitDue) fit();
    isFitDue = false;
  }, REFRESH_MS);
  new ResizeObserver(() => ar.state === 'off' && engine.resize()).observe(canvas);
  engine.runRenderLoop(() => scene.render());

  ar.on('state', (state) => {
    studio.setInRoom(state !== 'off');
    // A session has no way to take the selection's tint off.
    bench.select(undefined);
  });
  find('#certificate').hidden = !settings.hasCertificate;
  find('#enter-ar').onclick = () => ar.enter().catch(notes.report);
  const mode = await BabylonAR.supportedMode();
  if (mode === 'vr') find('#enter-ar').textContent = 'Enter VR';
  find(mode ? '#enter-ar' : '#no-ar').hidden = false;
  draw();
  // For the browser's console.
  Object.assign(window, { viewer: { scene, cell, syncher, ar } });
}

start().catch((error: unknown) => {
  const cause = messageOf(error);
  const item = element('li', { className: 'error' }, `The viewer did not start: ${cause}`);
  find('#tray').replaceChildren(element('ul', { id: 'problems' }, item));
});
