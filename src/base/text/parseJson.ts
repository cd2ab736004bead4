const STRING_OR_NON_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?Inf(?:inity)?|NaN/g;

/** `JSON.parse` that also takes the bare `NaN`, `Infinity` and `Inf` that Python writes, as `null`. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    if (!/NaN|Inf/.test(text)) throw error;
    return JSON.parse(
      text.replace(STRING_OR_NON_NUMBER, (found) => (found.startsWith('"') ? found : 'null')),
    );
  }
}
