import { readdirSync } from 'node:fs';

/** The README, and then every page of the manual. */
export const PAGES = [
  'README.md',
  ...readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
