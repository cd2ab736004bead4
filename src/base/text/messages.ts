const MAX_QUOTE_LENGTH = 300;

/** Puts foreign text into a message, cut so that a huge name cannot flood a log. */
export function quote(text: string): string {
  return `"${text.length > MAX_QUOTE_LENGTH ? `${text.slice(0, MAX_QUOTE_LENGTH)}…` : text}"`;
}

/** Quotes the first few of many names. */
export function quoteSome(names: readonly string[], max = 6): string {
  const shown = names.slice(0, max).map(quote).join(', ');
  return names.length > max ? `${shown} and ${names.length - max} more` : shown;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : asText(error);
}

/** Like `String`, but safe for parsed JSON such as `{"toString":1}`, for which `String` throws. */
export function asText(value: unknown): string {
  try {
    return String(value);
  } catch {
    return '[object Object]';
  }
}
