import type { IncomingMessage, ServerResponse } from 'node:http';
import type { RunningInstance } from '../../entries/index.js';

export type ManagedComponent = NonNullable<RunningInstance['comp']> & { readonly pretty_name: string };

type Reply = readonly [status: number, body: unknown];

const MAX_BODY_BYTES = 32 * 1024 * 1024;
/** The real manager refuses a request with status 200 and the body -1. */
const REFUSED: Reply = [200, -1];

/** The state and the REST API of an instance manager, with the real one's quirks. `SimulatedCell` owns it. */
export class Manager {
  readonly components = new Map<string, ManagedComponent>();
  readonly instances = new Map<number, RunningInstance>();
  private nextId = 0;

  start(name: string): RunningInstance | undefined {
    const comp = this.components.get(name);
    const running = [...this.instances.values()].filter(
      (instance) => instance.comp?.pretty_name === name,
    ).length;
    if (!comp || running >= (comp.max_instances ?? Infinity)) return undefined;
    const inst = {
      ...{ inst_id: this.nextId++, start_time: Date.now() / 1000, stop_time: null },
      ...{ active: true, running: true, killed: false, stop: false, urdf_dyn: comp.urdf_stat ?? 'empty' },
    };
    const instance = { inst, comp: { ...comp, instances: running + 1 } };
    this.instances.set(inst.inst_id, instance);
    return instance;
  }

  setUrdf(id: number, urdf: string): RunningInstance | undefined {
    const instance = this.instances.get(id);
    if (instance) this.instances.set(id, { ...instance, inst: { ...instance.inst, urdf_dyn: urdf } });
    return this.instances.get(id);
  }

  /** Forgets all instances, and gives out ids from 0 again. */
  restart(): void {
    this.instances.clear();
    this.nextId = 0;
  }

  async serve(request: IncomingMessage, response: ServerResponse): Promise<void> {
    let reply: Reply;
    try {
      const path = new URL(request.url ?? '', 'http://manager').pathname
        .split('/')
        .slice(1)
        .map(decodeURIComponent);
      reply = this.route(request.method ?? '', path, await readJson(request));
    } catch {
      reply = [400, { message: 'The request could not be understood.' }];
    }
    response.writeHead(reply[0], { 'content-type': 'application/json' }).end(`${JSON.stringify(reply[1])}\n`);
  }

  private route(method: string, [collection, key, ...rest]: string[], body: Record<string, unknown>): Reply {
    const found = (value: unknown): Reply => (value ? [200, value] : REFUSED);
    const id = Number(key);
    const component = this.components.get(key);
    const all = (): Reply => [200, [...this.instances.values()]];
    const components = (): Reply =>
      found(this.components.size > 0 && { components: [...this.components.values()] });
    switch ([method, collection, ...(key ? ['*'] : []), ...rest].join(' ')) {
      case 'GET AvailComps':
        return components();
      case 'POST AvailComps':
        for (const added of body.components as ManagedComponent[])
          this.components.set(String(added.pretty_name), added);
        return components();
      case 'GET AvailComps *':
        return found(component && { comp: component });
      case 'DELETE AvailComps *':
        return found(this.components.delete(key) && { comp: component });
      case 'GET Instances':
        return all();
      case 'POST Instances':
        if (typeof body.comp_name === 'string') return found(this.start(body.comp_name));
        return [400, { message: { comp_name: 'This field is required.' } }];
      case 'DELETE Instances':
        this.instances.clear();
        return [200, { Suc: true }];
      case 'GET Instances *':
        return found(this.instances.get(id));
      case 'DELETE Instances *':
        return this.instances.delete(id) ? all() : REFUSED;
      case 'POST Instances * inst urdf_dyn':
        if (typeof body.data !== 'string') return [400, { message: { data: 'This field is required.' } }];
        return this.instances.has(id)
          ? found(this.setUrdf(id, body.data))
          : [500, { message: 'Internal Server Error' }];
      default:
        return [404, { message: 'There is no such route.' }];
    }
  }
}

async function readJson(request: IncomingMessage): Promise<Record<string, unknown>> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of request as AsyncIterable<Buffer>) {
    if ((size += chunk.length) > MAX_BODY_BYTES) throw new Error('The body is too large.');
    chunks.push(chunk);
  }
  return size === 0 ? {} : (JSON.parse(Buffer.concat(chunks).toString()) as Record<string, unknown>);
}
