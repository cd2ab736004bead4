/* Turns a drop, or a file input's choice, into files by their paths. */

/** By path. Each call gives the file as it is now, if the browser allows that: it does for a drop. */
export type LocalFiles = Map<string, () => Promise<File>>;

const MAX_FILES = 50_000;
/** Hidden folders such as `.git` hold no robots, and more files than all the rest. */
const SKIPPED = /(^|\/)(\.|node_modules(\/|$))/;

export function filesOfInput(files: Iterable<File>): LocalFiles {
  const found: LocalFiles = new Map();
  for (const file of files) add(found, file.webkitRelativePath || file.name, () => Promise.resolve(file));
  return found;
}

/** Call it within the `drop` event, after which the browser empties the transfer. */
export async function filesOfDrop(transfer: DataTransfer): Promise<LocalFiles> {
  const entries = [...transfer.items].flatMap((item) => item.webkitGetAsEntry() ?? []);
  if (entries.length === 0) return filesOfInput(transfer.files);
  const found: LocalFiles = new Map();
  for (const entry of entries) {
    const path = entry.fullPath.slice(1);
    if (entry.isFile)
      add(found, path, () => new Promise((...ends) => (entry as FileSystemFileEntry).file(...ends)));
    else if (!SKIPPED.test(path)) {
      // A reader gives a folder's entries a hundred at a time.
      const reader = (entry as FileSystemDirectoryEntry).createReader();
      const next = (): Promise<FileSystemEntry[]> => new Promise((...ends) => reader.readEntries(...ends));
      for (let some = await next(); some.length > 0; some = await next()) entries.push(...some);
    }
  }
  return found;
}

function add(files: LocalFiles, path: string, get: () => Promise<File>): void {
  if (!SKIPPED.test(path)) files.set(path.normalize(), get);
  if (files.size > MAX_FILES)
    throw new Error(`The folder has more than ${MAX_FILES} files. Open the robot's own packages alone.`);
}
