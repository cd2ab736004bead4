/* The names that this machine goes by, and listening on one of them. */
import { once } from 'node:events';
import { BlockList, isIP, type AddressInfo, type Server } from 'node:net';
import { hostname, networkInterfaces } from 'node:os';
import { messageOf, UsageError } from '../terminal.js';

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet('127.0.0.0', 8);
LOOPBACK.addAddress('::1', 'ipv6');

/** Interfaces that containers and virtual machines add, which a headset cannot reach. */
const VIRTUAL = /^(docker|br-|veth|virbr|vmnet|vboxnet|vEthernet)/;

export function isLoopback(host: string): boolean {
  return isIP(host) ? LOOPBACK.check(host, isIP(host) === 6 ? 'ipv6' : 'ipv4') : host === 'localhost';
}

/** Where a server on `host` can be reached, the likeliest for a headset first. */
export function reachableAt(host: string): string[] {
  if (host !== '0.0.0.0' && host !== '::') return [host];
  const addresses = Object.entries(networkInterfaces())
    .sort(([a], [b]) => Number(VIRTUAL.test(a)) - Number(VIRTUAL.test(b)))
    .flatMap(([, list]) => list ?? [])
    .filter(({ internal, family }) => !internal && family === 'IPv4')
    .map(({ address }) => address);
  return addresses.length > 0 ? addresses : ['127.0.0.1'];
}

/** The names, besides loopback, that the Host header of a request to a server on `host` may hold. */
export function namesOf(host: string): string[] {
  if (isLoopback(host)) return [host];
  const machine = hostname().toLowerCase();
  return [...reachableAt(host), machine, `${machine.split('.')[0]}.local`];
}

export function originOf(secure: boolean, host: string, port: number): string {
  return `${secure ? 'https' : 'http'}://${isIP(host) === 6 ? `[${host}]` : host}:${port}`;
}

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
