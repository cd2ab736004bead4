import type { GeometryData } from '../mesh.js';

/** A geometry with fewer triangles. It has the same kinds of vertex data, and the same bounds, as its source. */
export interface Level {
  readonly geometry: GeometryData;
  /** About how far its surface strays from the source's, in the source's units. */
  readonly error: number;
}

/** The worker is sent one geometry at a time. */
export type FromSimplifier =
  | { readonly kind: 'ready' }
  | { readonly kind: 'done'; readonly levels: Level[] }
  | { readonly kind: 'failed'; readonly message: string };

/** No level has fewer triangles than a box, so that no part can vanish. */
export const MIN_TRIANGLES = 12;
