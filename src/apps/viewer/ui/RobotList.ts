import type { InstanceId, UrdfModel } from 'urdf-sync';
import type { Highlights } from '../Highlights.js';
import type { Robot, Syncher } from '../types.js';
import { element, find, setText } from './dom.js';
import { jointSliders } from './jointSliders.js';
import { linkTree } from './linkTree.js';

export interface RobotListOptions {
  readonly highlights: Highlights;
  readonly files: () => readonly InstanceId[];
  /** Undefined for a robot that cannot be stopped from here. */
  readonly stopButton: (robot: Robot) => HTMLElement | undefined;
}

interface Entry {
  readonly details: HTMLDetailsElement;
  readonly name: HTMLElement;
  readonly stale: HTMLElement;
  readonly body: HTMLElement;
  /** The one that the body shows. */
  model?: UrdfModel;
}

/** The sidebar's list of robots, each of which opens to its sliders and links. */
export class RobotList {
  private readonly entries = new Map<Robot, Entry>();

  constructor(
    private readonly syncher: Syncher,
    private readonly options: RobotListOptions,
  ) {}

  refresh(): void {
    const { entries, syncher } = this;
    for (const [robot, { details }] of entries) {
      if (syncher.instances.get(robot.id) === robot) continue;
      details.remove();
      entries.delete(robot);
    }
    for (const robot of syncher.instances.values()) {
      const entry = entries.get(robot) ?? this.add(robot);
      setText(entry.name, robot.name);
      entry.stale.hidden = !robot.stale;
      if (entry.details.open && entry.model !== robot.model) this.fill(entry, robot);
    }
  }

  private add(robot: Robot): Entry {
    const { id } = robot;
    const name = element('span', { className: 'name', title: String(id) });
    const stale = element(
      'span',
      { className: 'stale', title: 'The pose cannot be trusted. The problems below say why.' },
      'stale',
    );
    const number = typeof id === 'number' ? element('span', { className: 'quiet' }, `#${id}`) : '';
    const stop = this.options.stopButton(robot) ?? '';
    const summary = element('summary', { className: 'row' }, name, stale, number, stop);
    const body = element('div');
    const files = this.options.files();
    const open = files.length === 1 && files[0] === id;
    const details = element('details', { open, ontoggle: () => this.refresh() }, summary, body);
    const entry = { details, name, stale, body };
    // Files in the command line's order, then instances by number.
    const rankOf = (robotId: InstanceId): number =>
      files.includes(robotId) ? files.indexOf(robotId) - files.length : Number(robotId) || 0;
    const later = [...this.entries]
      .filter(([other]) => rankOf(other.id) > rankOf(id))
      .sort(([a], [b]) => rankOf(a.id) - rankOf(b.id));
    find('#robots').insertBefore(details, later.at(0)?.[1].details ?? null);
    this.entries.set(robot, entry);
    return entry;
  }

  private fill(entry: Entry, robot: Robot): void {
    const { highlights, files } = this.options;
    const sliders = files().includes(robot.id) ? jointSliders(this.syncher, robot) : [];
    entry.model = robot.model;
    entry.body.replaceChildren(
      ...(sliders.length > 0 ? [element('h3', {}, 'Joints'), ...sliders] : []),
      element('h3', {}, `Links (${robot.links.size})`),
      linkTree(robot.model, (link) => highlights.point(robot, link)),
    );
  }
}
