import type { InstanceId } from 'urdf-sync';
import type { ArgumentField } from '../protocol.js';
import type { Syncher } from '../types.js';
import type { LocalFiles } from './gather.js';
import { LocalFolder } from './LocalFolder.js';
import { LocalRobot } from './LocalRobot.js';
import { textOf, type Note, type RobotFiles, type UrdfPlace } from './RobotFiles.js';

const POLL_MS = 1000;
const MAX_SNIFFED = 2000;
const SNIFFED_BYTES = 256 * 1024;

/** The robot that the user has dropped or picked. No byte of it leaves the page. The viewer has one if it has no other robots. */
export class DroppedFiles implements RobotFiles {
  readonly folder = new LocalFolder();
  /** The descriptions to choose from: whole robots first, and then what looks like parts of one. */
  candidates: readonly { readonly path: string; readonly isWhole: boolean }[] = [];
  private robot: LocalRobot | undefined;

  constructor(private readonly syncher: Syncher) {
    void this.follow();
  }

  get names(): readonly InstanceId[] {
    return this.robot ? [this.robot.path] : [];
  }

  get notes(): readonly Note[] {
    return this.robot?.notes ?? [];
  }

  /** Adds to the files that are open, so that a missing package or mesh can follow its robot. */
  async open(files: LocalFiles): Promise<void> {
    await this.folder.add(files);
    const found = await candidatesIn(files);
    if (found.length === 0 && this.candidates.length === 0)
      throw new Error('There is no URDF or xacro file in that. Open one, or a folder that holds one.');
    const earlier = this.candidates.filter(({ path }) => !files.has(path));
    this.candidates = [...found, ...earlier];
    const whole = found.filter(({ isWhole }) => isWhole);
    const only = found.length === 1 ? found[0] : whole.length === 1 ? whole[0] : undefined;
    // A package that the robot lacks often has a description of its own, which must not take the robot's place.
    if (this.robot && (found.length === 0 || this.folder.isAskedOf(files))) await this.robot.read();
    else if (only) await this.choose(only.path);
    else this.close();
    await this.refresh();
  }

  choose(path: string): Promise<void> {
    this.close();
    this.robot = new LocalRobot(path, this.folder, this.syncher);
    return this.robot.read();
  }

  argumentsOf(): readonly ArgumentField[] {
    return this.robot?.fields ?? [];
  }

  async setArgument(_: InstanceId, argument: string, value: string | undefined): Promise<void> {
    if (value === undefined) this.robot?.changed.delete(argument);
    else this.robot?.changed.set(argument, value);
    await this.robot?.read();
  }

  urdfOf(): string | undefined {
    return this.robot?.urdf;
  }

  placeOf(place: UrdfPlace): string | undefined {
    return this.robot?.placeOf(place);
  }

  private close(): void {
    this.robot?.dispose();
    this.robot = undefined;
  }

  /** A page is not told of saves, so it looks. */
  private async follow(): Promise<never> {
    for (;;) {
      await new Promise((resolve) => setTimeout(resolve, POLL_MS));
      await this.refresh();
    }
  }

  private async refresh(): Promise<void> {
    const changed = await this.folder.takeChanged();
    for (const address of changed) this.syncher.reloadAsset(address);
    const { robot } = this;
    if (robot && changed.some((address) => robot.sources.has(address))) await robot.read();
  }
}

async function candidatesIn(files: LocalFiles): Promise<DroppedFiles['candidates']> {
  const named = [...files].filter(
    ([path]) => /\.(urdf|xacro)(\.xml)?$/i.test(path) || (files.size === 1 && /\.xml$/i.test(path)),
  );
  const found = [];
  for (const [path, get] of named.slice(0, MAX_SNIFFED)) {
    const text = textOf(await (await get()).slice(0, SNIFFED_BYTES).arrayBuffer());
    // A file of macros has nothing outside them that makes a link.
    const outside = text.replace(/<!--[^]*?(-->|$)|<xacro:macro\b[^]*?(<\/xacro:macro>|$)/g, '');
    found.push({ path, isWhole: /<link\s|<xacro:(?!include|property|arg|if|unless)/.test(outside) });
  }
  return found.sort((a, b) => Number(b.isWhole) - Number(a.isWhole) || a.path.localeCompare(b.path));
}
