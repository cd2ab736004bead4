import type { Problem } from 'urdf-sync';
import { ROUTES, type FileState } from '../protocol.js';

/** Asks the command where the lines of an expanded URDF are written in its xacro. The `FileFeed` owns it. */
export class XacroPlaces {
  /** For each xacro that is shown: its state, and the answers so far by `line:column`. */
  private readonly files = new Map<
    unknown,
    { readonly state: FileState; readonly places: Map<string, string> }
  >();

  constructor(private readonly ask: (path: string, query: Record<string, string>) => Promise<Response>) {}

  follow(state: FileState): void {
    if (state.sources === undefined) this.files.delete(state.name);
    else if (this.files.get(state.name)?.state.sources !== state.sources)
      this.files.set(state.name, { state, places: new Map() });
  }

  /** Undefined for a problem of no xacro. Until the answer has come it is the file's name, with no misleading line. */
  placeOf({
    instanceId,
    line,
    column = 1,
  }: Pick<Problem, 'instanceId' | 'line' | 'column'>): string | undefined {
    const file = this.files.get(instanceId);
    if (!file || line === undefined) return undefined;
    const { state, places } = file;
    const key = `${line}:${column}`;
    if (!places.has(key)) {
      places.set(key, state.name);
      this.ask(ROUTES.source, { name: state.name, line: `${line}`, column: `${column}` })
        .then(async (response) => places.set(key, await response.text()))
        .catch(() => undefined);
    }
    return places.get(key);
  }
}
