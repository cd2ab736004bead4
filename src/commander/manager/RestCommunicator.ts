import { showUrl } from '../../ros/transports/bridgeUrl.js';
import { guard, RosError } from '../../ros/RosError.js';
import type { CallOptions } from '../../ros/types.js';
import type { InstanceId, RunningInstance } from '../../sync/types.js';
import { quote } from '../../base/text/messages.js';

/** Something that the instance manager can start. */
export type Component = NonNullable<RunningInstance['comp']> & { readonly pretty_name: string };

export interface RestOptions {
  /** For requests that name none. Default 10,000. */
  readonly timeoutMs?: number;
}

/** What is asked, as in "start UR5", and the likely reason for a refusal, since the manager gives none. */
interface Request {
  readonly what: string;
  readonly hint?: string;
  readonly body?: object;
  /** The result for a reply of -1, where that is no failure. */
  readonly none?: unknown;
}

type Components = { components: Component[] };

const NO_SUCH_COMPONENT = 'Check the name against listComponents().';
const NO_SUCH_INSTANCE = 'Check the id against listInstances().';

/** The REST API of the ARbotics instance manager. Each call rejects with a {@link RosError} that says what was asked. */
export class RestCommunicator {
  readonly #url: string;
  readonly #timeoutMs: number | undefined;
  readonly #requests = new Set<AbortController>();
  #disposed = false;

  /** @param url The manager speaks plain http, so on an https page this must be a proxy on the page's origin. */
  constructor(url: string | URL, options: RestOptions = {}) {
    this.#url = String(url).replace(/\/+$/, '');
    this.#timeoutMs = options.timeoutMs;
  }

  async listComponents(options?: CallOptions): Promise<Component[]> {
    const request = { what: 'list the components', none: { components: [] } };
    return (await this.#send<Components>('GET', ['AvailComps'], request, options)).components;
  }

  /** Resolves with the manager's components. */
  async addComponents(components: readonly Component[], options?: CallOptions): Promise<Component[]> {
    const request = { what: 'add components', body: { components } };
    return (await this.#send<Components>('POST', ['AvailComps'], request, options)).components;
  }

  async getComponent(name: string, options?: CallOptions): Promise<Component> {
    const request = { what: `get the component ${quote(name)}`, hint: NO_SUCH_COMPONENT };
    return (await this.#send<{ comp: Component }>('GET', ['AvailComps', name], request, options)).comp;
  }

  async removeComponent(name: string, options?: CallOptions): Promise<Component> {
    const request = { what: `remove the component ${quote(name)}`, hint: NO_SUCH_COMPONENT };
    return (await this.#send<{ comp: Component }>('DELETE', ['AvailComps', name], request, options)).comp;
  }

  listInstances(options?: CallOptions): Promise<RunningInstance[]> {
    return this.#send('GET', ['Instances'], { what: 'list the instances' }, options);
  }

  getInstance(id: InstanceId, options?: CallOptions): Promise<RunningInstance> {
    const request = { what: `get instance ${id}`, hint: NO_SUCH_INSTANCE };
    return this.#send('GET', ['Instances', id], request, options);
  }

  startInstance(component: string, options?: CallOptions): Promise<RunningInstance> {
    const hint = 'There is no such component, or it has reached its max_instances.';
    const request = { what: `start ${quote(component)}`, hint, body: { comp_name: component } };
    return this.#send('POST', ['Instances'], request, options);
  }

  /** Resolves with the manager's instances. */
  stopInstance(id: InstanceId, options?: CallOptions): Promise<RunningInstance[]> {
    const request = { what: `stop instance ${id}`, hint: NO_SUCH_INSTANCE };
    return this.#send('DELETE', ['Instances', id], request, options);
  }

  async stopAllInstances(options?: CallOptions): Promise<void> {
    await this.#send('DELETE', ['Instances'], { what: 'stop all instances' }, options);
  }

  /** Gives an instance a new description, which comes back to every viewer with the next state. */
  setUrdf(id: InstanceId, urdf: string, options?: CallOptions): Promise<RunningInstance> {
    const request = { what: `set the URDF of instance ${id}`, hint: NO_SUCH_INSTANCE, body: { data: urdf } };
    return this.#send('POST', ['Instances', id, 'inst', 'urdf_dyn'], request, options);
  }

  /** Rejects the requests under way, and all later ones. */
  dispose(): void {
    this.#disposed = true;
    for (const request of this.#requests)
      request.abort(new RosError('offline', 'The RestCommunicator was disposed.'));
  }

  async #send<Reply>(
    method: string,
    path: readonly InstanceId[],
    request: Request,
    options: CallOptions = {},
  ): Promise<Reply> {
    const what = `The request to ${request.what}`;
    const refusal = (cause: string, hint = request.hint ?? ''): RosError =>
      new RosError('refused', `${what} ${cause}. ${hint}`.trim());
    options.signal?.throwIfAborted();
    if (this.#disposed)
      throw new RosError('offline', `${what} was not sent, as the RestCommunicator was disposed.`);
    // These would reach another route: stopping instance "" would stop them all.
    if (path.some((segment) => /^\.{0,2}$/.test(String(segment))))
      throw refusal('was not sent, as that is no name or id');

    const url = `${this.#url}/${path.map(encodeURIComponent).join('/')}`;
    const controller = new AbortController();
    const { signal } = controller;
    const stop = guard(what, { ...options, timeoutMs: options.timeoutMs ?? this.#timeoutMs }, (reason) =>
      controller.abort(reason),
    );
    this.#requests.add(controller);
    let status: number;
    let text: string;
    try {
      const body = request.body && {
        body: JSON.stringify(request.body),
        headers: { 'content-type': 'application/json' },
      };
      const response = await fetch(url, { method, signal, ...body });
      status = response.status;
      text = await response.text();
    } catch {
      signal.throwIfAborted();
      const cure =
        'Check that the manager runs. An https page can reach it only through a proxy on its own origin.';
      throw new RosError('offline', `${what} did not reach ${showUrl(url)}. ${cure}`);
    } finally {
      stop();
      this.#requests.delete(controller);
    }

    const checkAddress = `Check the address ${showUrl(this.#url)}.`;
    // The manager itself answers 500 to an unknown id, and 404 never.
    const hint = status === 500 ? undefined : checkAddress;
    if (status >= 400) throw refusal(`failed with status ${status}: ${quote(text.trim())}`, hint);
    const reply = parseReply(text);
    // Most failures come as status 200 with the body -1.
    if (reply === -1 && request.none === undefined) throw refusal('was refused by the manager');
    if (reply === -1) return request.none as Reply;
    if (typeof reply === 'object' && reply !== null) return reply as Reply;
    throw refusal("got a reply that is not the manager's", checkAddress);
  }
}

function parseReply(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
