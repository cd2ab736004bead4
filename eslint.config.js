import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';
import { oldBrowser } from './.ci/oldBrowser.js';

/** Each folder of `src`, and the other folders that it may import. */
const MAY_IMPORT = {
  text: [],
  math: [],
  urdf: ['text', 'math'],
  assets: ['text', 'math'],
  sync: ['text', 'math', 'urdf', 'assets'],
  babylon: ['sync'],
  three: ['sync'],
  streams: [],
  ros: ['text', 'math', 'streams'],
  control: ['text', 'math', 'urdf', 'assets', 'sync', 'streams', 'ros'],
  plots: ['text'],
  panels: ['text', 'math', 'assets', 'sync', 'plots'],
  commander: ['text', 'math', 'urdf', 'ros', 'sync', 'plots', 'panels', 'streams', 'control'],
  'babylon-ar': ['text', 'sync', 'plots', 'ros', 'commander'],
  cell: [],
  viewer: [],
  'script-tag': [],
  cli: ['cell', 'viewer'],
};
/** These use the library as an app would, through its entry points. */
const APPS = {
  cell: '^urdf-sync',
  viewer: '^(node:|(\\.\\./)+index)',
  cli: '^(\\.\\./)+index',
  'script-tag': '^(node:|\\.\\./index)',
};
const ENGINES = {
  '^@babylonjs/': ['babylon', 'babylon-ar', 'script-tag', 'viewer'],
  '^three($|/)': ['three'],
};

const layers = Object.entries(MAY_IMPORT).map(([folder, allowed]) => ({
  files: [`src/${folder}/**`],
  rules: {
    'no-restricted-imports': [
      'error',
      {
        patterns: [
          ...Object.keys(MAY_IMPORT)
            .filter((other) => other !== folder && !allowed.includes(other))
            .map((other) => `^(\\.\\./)+${other}/`),
          ...Object.entries(ENGINES).flatMap(([engine, users]) => (users.includes(folder) ? [] : [engine])),
          APPS[folder] ?? '^(urdf-sync|node:|\\.\\./index)',
        ].map((regex) => ({
          regex,
          message: `src/${folder} may not import this: see docs/architecture.md.`,
        })),
      },
    ],
  },
}));

export default defineConfig(
  globalIgnores(['dist', 'docs/api']),
  js.configs.recommended,
  typescript.configs.recommended,
  {
    languageOptions: { globals: { ...globals.browser, ...globals.node } },
    rules: { eqeqeq: 'error', 'no-eval': 'error', 'no-new-func': 'error' },
  },
  {
    files: ['src/**/*.ts', 'samples/**/*.ts'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  {
    files: ['src/**/*.ts', 'samples/**/*.ts'],
    ignores: ['src/cell/**', 'src/cli/**'],
    plugins: { local: { rules: { 'old-browser': oldBrowser } } },
    rules: { 'local/old-browser': 'error' },
  },
  { files: ['test/**'], rules: { '@typescript-eslint/no-explicit-any': 'off' } },
  layers,
);
