import { once } from 'node:events';
import type { AddressInfo, Server } from 'node:net';
import { messageOf, UsageError } from '../terminal.js';

/** Resolves with the port, which the system picks if 0 is given. */
export async function listen(server: Server, host: string, port: number): Promise<number> {
  try {
    await once(server.listen(port, host), 'listening');
    return (server.address() as AddressInfo).port;
  } catch (error) {
    const noAddress = `"${host}" is no address of this machine. Use --host 0.0.0.0 for all of them.`;
    const causes: Record<string, string | undefined> = {
      EADDRINUSE: `Port ${port} is in use. Stop what uses it, or give another with --port.`,
      EACCES: `Port ${port} needs more rights. Give one above 1023 with --port.`,
      EADDRNOTAVAIL: noAddress,
      ENOTFOUND: noAddress,
      EAI_AGAIN: noAddress,
    };
    throw new UsageError(causes[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error));
  }
}
