import { decodeText } from '../../base/text/decodeText.js';
import { LineIndex } from '../../base/text/LineIndex.js';
import { messageOf, quote } from '../../base/text/messages.js';
import { spendOnKey } from './budget.js';
import { Fault } from './Fault.js';
import type { Element, SourceFile } from './nodes.js';
import { readXacro } from './readXacro.js';
import type { readYaml, YamlData } from './readYaml.js';

/** All the input and output that an expansion has. */
export interface FileLoader {
  load(address: string): Promise<Uint8Array>;
  /** The names in a folder. Without it, a glob is an error. */
  readonly list?: (address: string) => Promise<readonly string[]>;
}

/** Thrown by work that needs what has not arrived yet. The work is done again once `arrival` has settled. */
export class NotYet {
  constructor(readonly arrival: Promise<unknown>) {}
}

/** Something that was asked for. It has a `value` or a `failure` once it has arrived. */
interface Request<Value> {
  readonly arrival: Promise<unknown>;
  value?: Value;
  failure?: { readonly cause: unknown };
}

/**
 * The files of one expansion, which owns it. Each is loaded and parsed once. Its calls are synchronous, so that an
 * expression can make them, and throw `NotYet` for what is still on its way.
 */
export class Sources {
  /** The files that the expansion has used, in that order. */
  readonly used = new Map<string, SourceFile>();
  private readonly files = new Map<string, Request<Uint8Array>>();
  private readonly folders = new Map<string, Request<readonly string[]>>();
  private readonly xacros = new Map<string, Element>();
  private readonly yamls = new Map<string, YamlData>();
  private yamlReader: Request<{ readYaml: typeof readYaml }> | undefined;

  constructor(
    private readonly loader: FileLoader,
    private readonly maxFiles: number,
  ) {}

  /** Starts to load a file that will be needed, so that several are on their way at once. */
  prefetch(address: string): void {
    this.request(this.files, address, () => this.loader.load(address));
  }

  /** @param onFirstRead Is told of the root element, the first time only. */
  xacro(address: string, onFirstRead: (root: Element) => void): Element {
    const file = this.file(address);
    let root = this.xacros.get(address);
    if (root) return root;
    this.xacros.set(address, (root = readXacro(file)));
    onFirstRead(root);
    return root;
  }

  yaml(address: string): YamlData {
    // Most descriptions have no YAML, and need not load its reader.
    this.yamlReader ??= requestOf(() => import('./readYaml.js'));
    const file = this.file(address);
    const data = this.yamls.get(address) ?? valueOf(this.yamlReader, 'The YAML reader').readYaml(file);
    this.yamls.set(address, data);
    return data;
  }

  /** A folder that cannot be listed has no names, as in a shell. */
  names(folder: string): readonly string[] {
    const { list } = this.loader;
    if (!list) throw new Fault('An include with a glob needs the "listFolder" option.', 'invalid-xacro');
    const request = this.request(this.folders, folder, () => list(folder));
    return request.failure ? [] : valueOf(request, quote(folder));
  }

  private file(address: string): SourceFile {
    spendOnKey(address);
    let file = this.used.get(address);
    if (file) return file;
    this.prefetch(address);
    const text = decodeText(valueOf(this.files.get(address)!, quote(address))).text.replace(/\r\n?/g, '\n');
    this.used.set(address, (file = { address, text, lines: new LineIndex(text) }));
    return file;
  }

  private request<Value>(
    all: Map<string, Request<Value>>,
    address: string,
    ask: () => Promise<Value>,
  ): Request<Value> {
    spendOnKey(address);
    if (all.has(address)) return all.get(address)!;
    if (this.files.size + this.folders.size >= this.maxFiles) {
      const message = `More than ${this.maxFiles} files are needed. Include fewer, or raise limits.files.`;
      throw new Fault(message, 'limit-exceeded');
    }
    all.set(address, requestOf(ask));
    return all.get(address)!;
  }
}

function requestOf<Value>(ask: () => Promise<Value>): Request<Value> {
  const request: Request<Value> = {
    arrival: new Promise<Value>((resolve) => resolve(ask())).then(
      (value) => (request.value = value),
      (cause: unknown) => (request.failure = { cause }),
    ),
  };
  return request;
}

function valueOf<Value>(request: Request<Value>, name: string): Value {
  const { failure } = request;
  if (failure) {
    const reason = messageOf(failure.cause);
    // A file that is too large or too slow is there, so an optional include must not pass over it.
    const code = reason.includes('raise limits.') ? 'limit-exceeded' : 'load-failed';
    throw new Fault(`${name} cannot be loaded. ${reason}`, code, failure);
  }
  // eslint-disable-next-line @typescript-eslint/only-throw-error -- It is routine, and an Error's stack is slow to take.
  if (!('value' in request)) throw new NotYet(request.arrival);
  return request.value!;
}
