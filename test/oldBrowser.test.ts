import { Linter } from 'eslint';
import ts from 'typescript';
import typescript from 'typescript-eslint';
import { expect, test } from 'vitest';
import { oldBrowser } from '../.ci/oldBrowser.js';
import { folderOf } from './support/command.js';

test('the linter names built-ins that came after Chromium 109, and no others', () => {
  const code = `
    [1].toSorted(); ([1] as readonly number[]).toReversed(); Object.groupBy([], String); Promise.withResolvers();
    AbortSignal.any([]); URL.canParse(''); new Map().keys().map(String); new Set().union(new Set());
    new URLSearchParams().size; document.body.showPopover(); new Float16Array(1);
    [1].at(0); AbortSignal.timeout(1); new Map().size; structuredClone(1); ({ toSorted: 1 }).toSorted;`;
  const cwd = folderOf({ 'a.ts': code });
  const filename = `${cwd}/a.ts`;
  const program = ts.createProgram([filename], { lib: ['lib.esnext.d.ts', 'lib.dom.d.ts'], types: [] });
  const config: any = {
    files: ['*.ts'],
    languageOptions: { parser: typescript.parser, parserOptions: { programs: [program] } },
    plugins: { local: { rules: { oldBrowser } } },
    rules: { 'local/oldBrowser': 'error' },
  };
  expect(
    new Linter({ cwd }).verify(code, config, filename).map(({ message }) => message.split(' ')[0]),
  ).toEqual([
    ...[
      'Array.toSorted',
      'Array.toReversed',
      'Object.groupBy',
      'Promise.withResolvers',
      'AbortSignal.any',
      'URL.canParse',
    ],
    ...['Iterator.map', 'Set.union', 'URLSearchParams.size', 'HTMLElement.showPopover', 'Float16Array'],
  ]);
});
