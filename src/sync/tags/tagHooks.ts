import { quote } from '../../base/text/messages.js';
import type { XmlElement } from '../../base/text/xml.js';
import { callbackFailed } from '../problems.js';
import type { AttachedData, Problem, RobotInstance, TagHooks } from '../types.js';

/** An object of its own, so that the same hooks can be registered twice and unregistered once. */
interface Registration<TNode> {
  readonly hooks: TagHooks<TNode, unknown>;
}

/** The kinds of tag that get an anchor, and the hooks for each. The `FrameRunner` owns it. */
export class TagRegistry<TNode> {
  private readonly byKind = new Map<string, Set<Registration<TNode>>>();

  /** Grows with each registration. */
  version = 0;

  /** The `frame` hook of each tag that has one. */
  readonly everyFrame = new Set<() => void>();

  frame(): void {
    for (const run of this.everyFrame) run();
  }

  /** Returns the function that unregisters. */
  add(kind: string, hooks: TagHooks<TNode, unknown>): () => void {
    this.version++;
    const registration = { hooks };
    const registrations = this.byKind.get(kind) ?? new Set();
    this.byKind.set(kind, registrations.add(registration));
    return () => {
      if (registrations.delete(registration) && registrations.size === 0) this.byKind.delete(kind);
    };
  }

  tracks(kind: string): boolean {
    return kind === 'tooltip' || kind === 'align_point' || this.byKind.has(kind);
  }

  registrationsFor(kind: string): ReadonlySet<Registration<TNode>> {
    return this.byKind.get(kind) ?? new Set();
  }
}

interface Run {
  created: boolean;
  state?: unknown;
  problem?: Problem;
  frame?: () => void;
}

/** Runs the hooks of the one anchor that owns it. A hook that throws becomes a problem, and holds up nothing else. */
export class HookRunner<TNode> {
  private readonly runs = new Map<Registration<TNode>, Run>();

  /** @param report Gets the problems of the `frame` and `remove` hooks, which `problems` does not list. */
  constructor(
    private readonly registry: TagRegistry<TNode>,
    private readonly tag: AttachedData<TNode>,
    private readonly instance: RobotInstance<TNode>,
    private readonly report: (problem: Problem) => void,
  ) {}

  /** @param previous The element as it was, if the tag changed. A `create` that failed is then tried again. */
  sync(previous?: XmlElement): void {
    const registrations = this.registry.registrationsFor(this.tag.element.tag);
    for (const registration of this.runs.keys())
      if (!registrations.has(registration)) this.remove(registration);
    for (const registration of [...registrations]) {
      if (this.runs.has(registration) && !previous) continue;
      const { hooks } = registration;
      const run = this.runs.get(registration) ?? { created: false };
      this.runs.set(registration, run);
      run.problem = run.created
        ? this.attempt('update', () => hooks.update?.(this.tag, run.state, previous!))
        : this.attempt('create', () => {
            run.state = hooks.create(this.tag, this.instance);
            run.created = true;
            if (hooks.frame) this.registry.everyFrame.add((run.frame = this.frameHook(hooks, run)));
          });
    }
  }

  removeAll(): void {
    for (const registration of this.runs.keys()) this.remove(registration);
  }

  problems(): Problem[] {
    return [...this.runs.values()].flatMap(({ problem }) => problem ?? []);
  }

  /** A `frame` hook that throws is still called in later frames, and is reported only once. */
  private frameHook(hooks: TagHooks<TNode, unknown>, run: Run): () => void {
    const call = (): void => hooks.frame?.(this.tag, run.state);
    let reported = false;
    return () => {
      const problem = this.attempt('frame', call);
      if (problem && !reported) this.report(problem);
      reported ||= problem !== undefined;
    };
  }

  private remove(registration: Registration<TNode>): void {
    const { created, state, frame } = this.runs.get(registration)!;
    if (frame) this.registry.everyFrame.delete(frame);
    this.runs.delete(registration);
    const problem = created && this.attempt('remove', () => registration.hooks.remove?.(this.tag, state));
    if (problem) this.report(problem);
  }

  private attempt(hook: string, call: () => void): Problem | undefined {
    try {
      call();
      return undefined;
    } catch (error) {
      const callback = `The ${hook} hook for <${this.tag.element.tag}> ${quote(this.tag.name)}`;
      return callbackFailed(callback, error, this.instance.id);
    }
  }
}
