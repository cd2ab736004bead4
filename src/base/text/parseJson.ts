const STRING_OR_NON_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?Infinity|NaN/g;

/** `JSON.parse` that also takes the bare `NaN` and `Infinity` that Python writes, as `null`. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    if (!/NaN|Infinity/.test(text)) throw error;
    return JSON.parse(
      text.replace(STRING_OR_NON_NUMBER, (found) => (found.startsWith('"') ? found : 'null')),
    );
  }
}
