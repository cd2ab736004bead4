import type { Appearance } from 'urdf-sync';
import type { ARCommander, ConnectionState } from 'urdf-sync/ros';
import type { FileFeed } from '../FileFeed.js';
import { Highlights } from '../Highlights.js';
import type { ViewerSettings } from '../protocol.js';
import type { Syncher } from '../types.js';
import { ComponentList } from './ComponentList.js';
import { find, setText } from './dom.js';
import { ProblemList } from './ProblemList.js';
import { RobotList } from './RobotList.js';

const CONNECTION: Readonly<Record<ConnectionState, string>> = {
  connecting: 'Connecting…',
  connected: 'Connected',
  reconnecting: 'Reconnecting…',
  failed: 'Cannot connect',
  disposed: 'Not connected',
};

/** All of the viewer's page but the picture. It reads the present state each time, so nothing goes out of step. */
export class Sidebar {
  readonly problems: ProblemList;
  private readonly robots: RobotList;
  private readonly components: ComponentList | undefined;

  constructor(
    private readonly syncher: Syncher,
    settings: ViewerSettings,
    private readonly files: FileFeed,
    private readonly cell: Pick<ARCommander, 'connector' | 'rest'> | undefined,
  ) {
    this.problems = new ProblemList(
      syncher,
      () => [...files.faults, ...[this.components?.fault ?? []].flat()],
      (problem) => files.xacroPlaces.placeOf(problem),
    );
    this.components =
      cell?.rest && new ComponentList(syncher, cell.rest, settings.allowsControl, this.problems.report);
    this.robots = new RobotList(syncher, {
      highlights: new Highlights(syncher),
      files: () => files.names,
      // Robots that no manager runs have a file or a description topic as their id.
      stopButton: ({ id, name }) =>
        files.names.includes(id) || String(id).startsWith('/')
          ? undefined
          : this.components?.stopButton(id, name),
    });
    find('#certificate').hidden = !settings.hasCertificate;
    find('#no-robots').textContent = cell
      ? 'None yet. Waiting for /ar_state or /robot_description.'
      : settings.hasFiles
        ? 'None yet.'
        : 'Start urdf-sync serve with a URDF file, or with --rosbridge.';
    this.connectSwitches();
  }

  refresh(): void {
    const { syncher } = this;
    const state = this.cell?.connector.state ?? this.files.state;
    setText(find('#connection'), state === 'connected' && !this.cell ? 'Watching files' : CONNECTION[state]);
    find('#connection').className = state === 'connected' ? 'good' : '';
    if (state === 'connected') this.problems.connected();

    const { loaded, failed, total, bytes } = syncher.progress;
    find('#loading').hidden = loaded + failed === total;
    const megabytes = (bytes / 1e6).toFixed(1);
    setText(find('#loading span'), `Loading ${loaded + failed} of ${total} files, ${megabytes} MB`);
    find<HTMLProgressElement>('#loading progress').value = (loaded + failed) / Math.max(1, total);

    find('#no-robots').hidden = syncher.instances.size > 0;
    for (const list of [this.robots, this.components, this.problems]) list?.refresh();
  }

  private connectSwitches(): void {
    const { syncher } = this;
    const [collisions, frames] = ['#collisions', '#frames'].map((id) => find<HTMLInputElement>(id));
    // Collision shapes often lie inside the visuals.
    const chosen = (): Appearance => ({
      collisions: collisions.checked,
      frames: frames.checked,
      opacity: collisions.checked ? 0.4 : null,
    });
    collisions.onchange = frames.onchange = () => {
      for (const id of syncher.instances.keys()) syncher.setAppearance(id, chosen());
    };
    syncher.on('change', ({ kind, instanceId }) => {
      if (kind === 'created' && (collisions.checked || frames.checked))
        syncher.setAppearance(instanceId, chosen());
    });
  }
}
