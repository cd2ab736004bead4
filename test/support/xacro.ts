import { expandXacro, type XacroError, type XacroOptions } from 'urdf-sync/xacro';
import { loaderOf } from './runawayXacro.js';

export const xacro = (...lines: string[]) => `<robot name="r" xmlns:xacro="x">${lines.join('\n')}</robot>`;
export const property = (name: string, value: string, more = '') =>
  `<xacro:property name="${name}" value="${value}" ${more}/>`;
export const macro = (name: string, params: string, body: string) =>
  `<xacro:macro name="${name}" params="${params}">${body}</xacro:macro>`;

export type Given = XacroOptions & { files?: Record<string, string> };

/** Expands a file `main` with this inside its root. */
export const expansionOf = (inside: string, { files, ...options }: Given = {}) =>
  expandXacro('main', { loadAsset: loaderOf({ main: xacro(inside), ...files }), ...options });

/** What is inside the root of the result, on one line. */
export async function expanded(inside: string, given?: Given) {
  const { urdf } = await expansionOf(inside, given);
  return urdf.replace(/\n */g, '').replace(/^.*?<robot[^>]*>|<\/robot>$/g, '');
}

export const errorOf = (inside: string, given?: Given): Promise<XacroError> =>
  expansionOf(inside, given).then(
    ({ urdf }) => Promise.reject(new Error(`It expanded to ${urdf}`)),
    (error) => error,
  );

/** Python's `repr` of an expression. It comes through an argument, and so may hold braces. */
export async function reprOf(expression: string, files?: Given['files']) {
  const text = await expanded('${python.repr(($(arg e)))}', { args: { e: expression }, files });
  return text.replaceAll('&lt;', '<').replaceAll('&gt;', '>').replaceAll('&amp;', '&');
}
