import type { ArgumentField } from './protocol.js';

const MAX_FIELDS = 200;

/**
 * The fields for one expansion of a xacro. The command and the page both use it.
 * @param met The arguments that the expansion declared or read, with their values.
 * @param changed The values that were given in a viewer.
 * @param kept Earlier fields that stay, as they must when a failed expansion has not reached them.
 */
export function argumentFields(
  met: ReadonlyMap<string, string | undefined>,
  changed: ReadonlyMap<string, string>,
  kept: readonly ArgumentField[],
): ArgumentField[] {
  const values = new Map([...kept.map(({ name, value }) => [name, value] as const), ...met, ...changed]);
  return [...values]
    .slice(0, MAX_FIELDS)
    .map(([name, value]) => ({ name, value, isChanged: changed.has(name) }));
}
