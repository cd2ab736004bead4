/** Where an element stands in a description. */
export type ElementPlace =
  | { readonly kind: 'link' | 'joint' | 'tag'; readonly name: string }
  | {
      readonly kind: 'visual' | 'collision';
      readonly link: string;
      readonly name?: string;
      /** Tells apart siblings with the same name or none. Default 0. */
      readonly ordinal?: number;
    };

/**
 * The id that `change` events use for an element. It comes from the element's place, never from an object
 * reference: `link:base`, `joint:elbow`, `tag:force`, `visual:base/shell`, or `visual:base/#0` with no name.
 */
export function generateNonReferenceId(place: ElementPlace): string {
  if (!('link' in place)) return `${place.kind}:${place.name}`;
  const { kind, link, name = '', ordinal = 0 } = place;
  return `${kind}:${escape(link)}/${escape(name)}${name && ordinal === 0 ? '' : `#${ordinal}`}`;
}

/** Keeps link `a/b` with visual `c` apart from link `a` with visual `b/c`. */
function escape(name: string): string {
  return /[\\/#]/.test(name) ? name.replace(/[\\/#]/g, '\\$&') : name;
}
