/* Joins the xacro expander, which has no input or output of its own, to the loader that meshes come through. */
import { Downloader, type LoadAsset } from '../assets/load/Downloader.js';
import { urlOf, type Packages } from '../assets/load/address.js';
import { checkOptions } from '../base/checks.js';
import { asBytes } from '../base/text/decodeText.js';
import { withDefaults } from '../urdf/model/limits.js';
import { DEFAULT_EXPANSION_LIMITS, type ExpansionLimits } from '../urdf/xacro/budget.js';
import { expand, type XacroWarning } from '../urdf/xacro/expand.js';
import type { ExpandedText } from '../urdf/xacro/ExpandedText.js';
import type { XacroPlace } from '../urdf/xacro/XacroError.js';

/** How much an expansion may take. */
export interface XacroLimits extends ExpansionLimits {
  /** The size of one xacro or YAML file. Default 4 MiB. */
  readonly assetBytes: number;
  /** Milliseconds that a load may go without progress. Default 30,000. */
  readonly loadTimeoutMs: number;
}

/** The arguments of an expansion, and where its files come from. */
export interface XacroOptions {
  /** The values of `$(arg name)`, as `name:=value` gives them to ROS. They win over the file's defaults. */
  readonly args?: Readonly<Record<string, string | number | boolean>>;
  /** The values of `$(env NAME)` and `$(optenv NAME)`. Default none, in Node too. */
  readonly env?: Readonly<Record<string, string | undefined>>;
  /** Where `package://`, and so `$(find …)`, points. */
  readonly packages?: Packages;
  /** Loads files in place of `fetch`. It gets a `package://` address whole if `packages` does not place that package. */
  readonly loadAsset?: LoadAsset;
  /** Gives the names in a folder. Only an include with a glob needs it. */
  readonly listFolder?: (uri: string) => Promise<readonly string[]>;
  readonly limits?: Partial<XacroLimits>;
  /** Stops the expansion, which then rejects with the signal's reason. */
  readonly signal?: AbortSignal;
  /** Is told what ROS would print as a warning, such as a glob that matches nothing. */
  readonly onWarning?: (warning: XacroWarning) => void;
  /** Is told each time that an argument is declared or read, with its value. A missing one has none. */
  readonly onArgument?: (name: string, value: string | undefined) => void;
}

/** What a xacro file expands to. */
export interface XacroExpansion {
  readonly urdf: string;
  /** The address of every xacro and YAML file that was read, the first file first. */
  readonly files: readonly string[];
}

const DEFAULT_LIMITS: XacroLimits = {
  ...DEFAULT_EXPANSION_LIMITS,
  assetBytes: 4 * 1024 * 1024,
  loadTimeoutMs: 30_000,
};

/** Kept beside each result, so that the result itself is plain data. */
const texts = new WeakMap<XacroExpansion, ExpandedText>();

/**
 * Expands a xacro file to URDF, as ROS does. Rejects with a {@link XacroError}.
 * @example
 * const { urdf } = await expandXacro('package://ur_description/urdf/ur.urdf.xacro', {
 *   packages: '/ros_pkgs',
 *   args: { name: 'ur', ur_type: 'ur5e' },
 * });
 */
export async function expandXacro(address: string, options: XacroOptions = {}): Promise<XacroExpansion> {
  if (typeof address !== 'string')
    throw new TypeError('expandXacro takes the address of a file, as a string.');
  checkOptions('expandXacro', options, '{ args: { name: "ur" } }');
  const { packages, loadAsset, listFolder, signal, onWarning, onArgument } = options;
  signal?.throwIfAborted();
  const limits = withDefaults(DEFAULT_LIMITS, options.limits);
  const downloader = new Downloader({ packages, loadAsset: loadAsset && allowingEmpty(loadAsset) }, limits);
  const whole = new AbortController();
  const cancel = (): void => whole.abort(signal?.reason);
  signal?.addEventListener('abort', cancel);
  // Each load has a signal of its own, because Node warns of a leak when a dozen listen to one.
  const loads = new Set<AbortController>();
  const load = (file: string): Promise<Uint8Array> => {
    const controller = new AbortController();
    loads.add(controller);
    return downloader.download(file, controller.signal).finally(() => loads.delete(controller));
  };
  try {
    const { expanded, files } = await expand(address, {
      loader: { load, list: listFolder && ((folder) => listFolder(urlOf(folder, packages))) },
      args: textsOf(options.args),
      env: textsOf(options.env),
      limits,
      signal: whole.signal,
      onWarning,
      onArgument,
    });
    const expansion = { urdf: expanded.text, files };
    texts.set(expansion, expanded);
    return expansion;
  } finally {
    signal?.removeEventListener('abort', cancel);
    for (const controller of loads) controller.abort(signal?.reason);
  }
}

/**
 * Where a place in the expanded URDF is written in the xacro. Undefined for a problem that has no line.
 * @param expansion The very object that {@link expandXacro} gave.
 * @example
 * syncher.on('problem', (problem) => console.warn(problem.message, placeInXacro(expansion, problem)));
 */
export function placeInXacro(
  expansion: XacroExpansion,
  { line, column = 1 }: { readonly line?: number; readonly column?: number },
): XacroPlace | undefined {
  const text = texts.get(expansion);
  if (!text) throw new TypeError('placeInXacro takes the object that expandXacro gave, and no copy of it.');
  return line === undefined ? undefined : text.sourceOf(line, column);
}

/** The downloader takes no bytes for an absent mesh, but a YAML file may well be empty. */
function allowingEmpty(loadAsset: LoadAsset): LoadAsset {
  return async (uri, signal) => {
    const bytes = await loadAsset(uri, signal);
    return asBytes(bytes)?.length === 0 ? new TextEncoder().encode('\n') : bytes;
  };
}

function textsOf(values: XacroOptions['args' | 'env'] = {}): Map<string, string> {
  return new Map(
    Object.entries(values).flatMap(([name, value]) => (value === undefined ? [] : [[name, String(value)]])),
  );
}
