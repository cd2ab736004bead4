/* The ways in which one file's name comes to be written. */
import { existsSync, readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';

/** The address as written and percent-decoded, since a URDF may write a space as itself or as %20. */
export function spellingsOf(address: string): string[] {
  try {
    return [...new Set([address, decodeURIComponent(address)])];
  } catch {
    // It is not valid percent-encoding, so the percent sign is part of the name.
    return [address];
  }
}

/** Ignores Unicode normalisation: macOS stores an accent apart from its letter, while typed text joins the two. */
export function sameName(a: string, b: string): boolean {
  return a.normalize() === b.normalize();
}

/** The path as the disk spells it, if it exists. Each folder in it may use another Unicode normalisation. */
export function onDisk(path: string): string | undefined {
  if (existsSync(path)) return path;
  if (!/\P{ASCII}/u.test(path) || dirname(path) === path) return undefined;
  const folder = onDisk(dirname(path));
  try {
    const name = folder && readdirSync(folder).find((other) => sameName(other, basename(path)));
    return folder && name && join(folder, name);
  } catch {
    return undefined;
  }
}
