/** Lengths beyond this could multiply to infinity in the 32-bit matrices that get drawn. */
export const MAX_DRAWABLE = 1e9;

export function isDrawable(value: unknown): value is number {
  return typeof value === 'number' && Math.abs(value) <= MAX_DRAWABLE;
}
