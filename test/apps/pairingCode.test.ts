import { expect, test } from 'vitest';
import { PairingCode } from '../../src/apps/cli/server/PairingCode.js';
import { fakeClock } from '../support/lab.js';

test.each([
  [599_000, undefined, /is paired/],
  [600_000, expect.stringContaining('expired'), /has expired. Press Enter/],
])('a code lasts ten minutes: after %i ms', (ms, refusal, said) => {
  const advance = fakeClock();
  const lines: string[] = [];
  const pairing = new PairingCode((line) => lines.push(line));
  pairing.renew('https://localhost');
  advance(ms);
  expect(pairing.redeem(/\d{6}/.exec(lines[0])![0], '::1')).toEqual(refusal);
  expect(lines.slice(1)).toEqual([expect.stringMatching(said)]);
});
