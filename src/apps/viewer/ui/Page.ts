import type { Bench } from '../bench/Bench.js';
import type { Components } from '../Components.js';
import type { DroppedFiles } from '../files/DroppedFiles.js';
import type { RobotFiles } from '../files/RobotFiles.js';
import type { Notes } from '../Notes.js';
import type { ViewerSettings } from '../protocol.js';
import type { Syncher } from '../types.js';

/** All that the components show. They read the present state at each drawing, so nothing goes out of step. */
export interface Page {
  readonly settings: ViewerSettings;
  readonly syncher: Syncher;
  readonly bench: Bench;
  readonly notes: Notes;
  readonly files: RobotFiles;
  /** The same as `files`, on the page that takes drops. */
  readonly dropped: DroppedFiles | undefined;
  readonly components: Components | undefined;
  readonly fit: () => void;
  /** What the demo is acting out. */
  caption: string;
}
