import { quote } from '../base/text/messages.js';
import { guard, RosError } from './RosError.js';
import { spellMessage } from './spelling.js';
import type { CallOptions, Wire } from './types.js';

interface Call {
  /** Whether the app named a time that it will wait, and the link was well when it did. */
  readonly isPatient: boolean;
  readonly send: () => void;
  readonly loseLink: () => void;
}

/** Service calls as promises, each of which settles whatever becomes of the link. */
export class Services {
  private readonly calls = new Set<Call>();

  constructor(private readonly wire: Wire) {}

  get pending(): number {
    return this.calls.size;
  }

  get mustWait(): boolean {
    return [...this.calls].some(({ isPatient }) => isPatient);
  }

  call(service: string, args: unknown, options: CallOptions): Promise<unknown> {
    const { wire } = this;
    const what = `The call of ${quote(service)}`;
    return new Promise((resolve, reject) => {
      options.signal?.throwIfAborted();
      // Only the first connection is waited for. A call made in an outage must not reach a robot much later.
      if (wire.state !== 'connected' && wire.state !== 'connecting') {
        throw new RosError('offline', `${what} was not sent, as there is no link to the bridge.`);
      }
      const id = wire.newId('call');
      // Newer bridges give up after five seconds unless they are told otherwise.
      const timeout = Math.min(options.timeoutMs ?? 10_000, 3_600_000) / 1000;
      const frame = { op: 'call_service', id, service, args: spellMessage(args), timeout };
      const end = (): void => {
        this.calls.delete(call);
        for (const stop of stops) stop();
      };
      const fail = (error: Error): void => {
        end();
        reject(error);
      };
      const refuse = (reason: unknown): void =>
        fail(
          new RosError(
            'refused',
            `${what} failed: ${quote(typeof reason === 'string' ? reason : String(JSON.stringify(reason)))}`,
          ),
        );
      const call: Call = {
        isPatient: Number.isFinite(options.timeoutMs) && !wire.isHeldUp,
        send: () => wire.send(frame),
        loseLink: () =>
          fail(new RosError('offline', `${what} got no reply, as there is no link to the bridge.`)),
      };
      const stops = [
        guard(what, options, fail),
        wire.listen(`status:${id}`, ({ level, msg }) => level === 'error' && refuse(msg)),
        wire.listen(id, ({ result, values }) => {
          if (result === false) return refuse(values);
          end();
          resolve(values ?? {});
        }),
      ];
      this.calls.add(call);
      call.send();
    });
  }

  /** Only calls from before the first connection can still be unsent when a link comes. */
  linkChanged(): void {
    for (const call of [...this.calls]) {
      if (this.wire.state === 'connected') call.send();
      else call.loseLink();
    }
  }
}
