/** Asks the command. Throws the server's own words for a refusal. */
export async function request(
  path: string,
  query: Record<string, string>,
  signal: AbortSignal,
  method = 'GET',
): Promise<Response> {
  const response = await fetch(`${path}?${new URLSearchParams(query).toString()}`, { signal, method }).catch(
    () => {
      throw new Error('urdf-sync does not answer. Check the network, and that it still runs.');
    },
  );
  if (!response.ok) throw new Error(await response.text());
  return response;
}

/** Loads a `data:` address and refuses one on the web. Undefined for the address of a file. */
export async function loadInline(address: string, signal: AbortSignal): Promise<ArrayBuffer | undefined> {
  if (/^https?:/i.test(address))
    throw new Error('The viewer loads nothing from the web. Put it in a package.');
  return address.startsWith('data:') ? (await fetch(address, { signal })).arrayBuffer() : undefined;
}
