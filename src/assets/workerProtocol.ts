import type { DrawablePart } from './mesh.js';

/** The file extensions that the worker decodes. Listed apart from the decoders, so that the page need not load those. */
export const BUILT_IN_FORMATS = ['stl', 'dae', 'obj'] as const;
export type BuiltInFormat = (typeof BUILT_IN_FORMATS)[number];

export function isBuiltInFormat(type: string): type is BuiltInFormat {
  return (BUILT_IN_FORMATS as readonly string[]).includes(type);
}

export interface DecodeRequest {
  readonly format: BuiltInFormat;
  /** The file's bytes, in order. */
  readonly pieces: readonly Uint8Array[];
  readonly address: string;
  /** Bounds what a small file can unfold to. */
  readonly maxBytes: number;
}

export type ToWorker =
  | { readonly kind: 'decode'; readonly job: number; readonly request: DecodeRequest }
  /** The answer to `load`. It has no bytes if the file could not be had. */
  | { readonly kind: 'file'; readonly file: number; readonly bytes?: Uint8Array };

export type FromWorker =
  | { readonly kind: 'ready' }
  | { readonly kind: 'load'; readonly job: number; readonly file: number; readonly address: string }
  | { readonly kind: 'decoded'; readonly job: number; readonly parts: DrawablePart[] }
  | { readonly kind: 'failed'; readonly job: number; readonly message: string };
