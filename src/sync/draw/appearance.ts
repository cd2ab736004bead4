import type { Vec3 } from '../../base/math/pose.js';
import type { Appearance } from '../types.js';

/** An appearance with every default filled in. */
export interface Style {
  readonly visible: boolean;
  readonly tint: Vec3 | undefined;
  readonly opacity: number;
  readonly collisions: boolean;
  readonly frames: boolean;
  readonly mode: NonNullable<Appearance['mode']>;
}

const PLAIN: Style = {
  visible: true,
  tint: undefined,
  opacity: 1,
  collisions: false,
  frames: false,
  mode: 'solid',
};

/** Magenta is rare on robots, and bright on a display that adds light. A magenta robot still turns see-through. */
const STALE = { tint: [1, 0.2, 0.9], maxOpacity: 0.75, opacityOverRealRobot: 0.5 } as const;

const isFraction = (value: unknown): boolean => typeof value === 'number' && value >= 0 && value <= 1;
const isBoolean = (value: unknown): boolean => typeof value === 'boolean';
const FIELDS: Readonly<Record<keyof Style, readonly [(value: unknown) => boolean, string]>> = {
  visible: [isBoolean, 'true or false'],
  tint: [
    (value) => Array.isArray(value) && value.length === 3 && value.every(isFraction),
    'three numbers from 0 to 1',
  ],
  opacity: [isFraction, 'a number from 0 to 1'],
  collisions: [isBoolean, 'true or false'],
  frames: [isBoolean, 'true or false'],
  mode: [
    (value) => value === 'solid' || value === 'outline' || value === 'occluder',
    '"solid", "outline" or "occluder"',
  ],
};

/** Says what is wrong with an appearance, if anything. */
export function faultIn(appearance: Appearance): string | undefined {
  if (typeof appearance !== 'object' || appearance === null) return 'it must be an object';
  for (const [field, value] of Object.entries(appearance)) {
    if (!Object.hasOwn(FIELDS, field)) return `${field} is none of ${Object.keys(FIELDS).join(', ')}`;
    const [isValid, wanted] = FIELDS[field as keyof Style];
    if (value !== null && value !== undefined && !isValid(value)) return `${field} must be ${wanted}`;
  }
  return undefined;
}

/** What the app set for one instance, held by its `InstanceSlot`. It goes by link name, so it outlasts any edit. */
export class Appearances {
  private readonly byLink = new Map<string | undefined, Partial<Style>>();
  private whole = PLAIN;
  private isMarkedStale = false;

  /** What was set for the whole instance. */
  get own(): Appearance {
    return this.byLink.get(undefined) ?? {};
  }

  set(appearance: Appearance, link: string | undefined): void {
    const merged: Record<string, unknown> = { ...this.byLink.get(link) };
    for (const [field, value] of Object.entries(appearance)) {
      if (value === null) delete merged[field];
      else if (value !== undefined) merged[field] = Array.isArray(value) ? value.slice() : value;
    }
    if (Object.keys(merged).length > 0) this.byLink.set(link, merged);
    else this.byLink.delete(link);
    if (link === undefined) this.whole = this.styleWith(undefined);
  }

  /** Lays the stale look over what the app set, or takes it off. Returns whether that is a change. */
  markStale(isStale: boolean): boolean {
    if (isStale === this.isMarkedStale) return false;
    this.isMarkedStale = isStale;
    this.whole = this.styleWith(undefined);
    return true;
  }

  clear(): void {
    this.byLink.clear();
    this.whole = PLAIN;
    this.isMarkedStale = false;
  }

  /** A link's own fields win over the instance's. */
  styleOf(link: string): Style {
    const own = this.byLink.get(link);
    return own ? this.styleWith(own) : this.whole;
  }

  /** A link's own tint shows on a stale robot too, since that is how an app points at a link. */
  private styleWith(own: Partial<Style> | undefined): Style {
    const style = { ...PLAIN, ...this.byLink.get(undefined), ...own };
    if (!this.isMarkedStale) return style;
    // Stale has one look in every mode: a thin line is easily missed, and an occluder cannot be seen at all.
    const opacity =
      style.mode === 'solid' ? Math.min(style.opacity, STALE.maxOpacity) : STALE.opacityOverRealRobot;
    return { ...style, mode: 'solid', tint: own?.tint ?? STALE.tint, opacity };
  }
}
