import { asText } from '../../../base/text/messages.js';
import type { Reply } from '../Transport.js';

type Call = (service: string, args: unknown, reply: Reply<unknown>) => () => void;

/** With no leading slash, a bridge looks for the name in its own namespace. */
const [AT_ROOT, IN_BRIDGES_NAMESPACE] = ['/rosapi', 'rosapi'];
/** A `services_glob` always lets the first name through, but leaves a call of the second unanswered. */
const WAIT_FOR_OTHER_NAME_MS = 1000;
const SEARCH_AGAIN_MS = 5000;

/** Finds rosapi's services for a `RosbridgeTransport`: some launch files put them in the bridge's namespace. */
export class Rosapi {
  name: string;
  private searchedAtMs = -Infinity;

  /** @param given The app's word for where they are, which is then not doubted. */
  constructor(
    private readonly send: Call,
    private readonly given: string | undefined,
  ) {
    this.name = given?.replace(/\/+$/, '') ?? AT_ROOT;
  }

  /** @param service Such as `get_param`. */
  call(service: string, args: unknown, reply: Reply<unknown>): () => void {
    const { name } = this;
    const other = name === AT_ROOT ? IN_BRIDGES_NAMESPACE : AT_ROOT;
    let timer: ReturnType<typeof setTimeout> | undefined;
    const tryOther = (reason: unknown): void => {
      if (this.given !== undefined || !/does not exist/.test(asText(reason))) return reply.refuse(reason);
      const resolve = (values: unknown): void => {
        this.name = other;
        reply.resolve(values);
      };
      stop();
      stop = this.send(`${other}/${service}`, args, {
        ...reply,
        resolve,
        refuse: () => reply.refuse(reason),
      });
      timer = setTimeout(() => reply.refuse(reason), WAIT_FOR_OTHER_NAME_MS);
    };
    let stop = this.send(`${name}/${service}`, args, { ...reply, refuse: tryOther });
    return () => {
      clearTimeout(timer);
      stop();
    };
  }

  /** A probe was refused. It tries no other name itself, as that could delay its answer. */
  search(): (() => void) | undefined {
    if (this.given !== undefined || performance.now() - this.searchedAtMs < SEARCH_AGAIN_MS) return undefined;
    this.searchedAtMs = performance.now();
    const stop = this.call('get_time', {}, { timeoutMs: 100, resolve: () => stop(), refuse: () => stop() });
    return stop;
  }
}
