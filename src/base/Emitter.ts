type Listener<Event> = (event: Event) => void;

/** Typed events for whatever has an `on` method, which owns it. A listener that throws does not stop the others. */
export class Emitter<Events> {
  private readonly listeners = new Map<keyof Events, Set<{ readonly listener: Listener<never> }>>();
  private readonly queue: { readonly type: keyof Events; readonly event: unknown }[] = [];
  private delivering = false;

  constructor(private readonly onListenerError: (error: unknown, type: keyof Events) => void) {}

  on<Type extends keyof Events>(type: Type, listener: Listener<Events[Type]>): () => void {
    const subscription = { listener };
    const subscriptions = this.listeners.get(type) ?? new Set();
    this.listeners.set(type, subscriptions.add(subscription));
    return () => void subscriptions.delete(subscription);
  }

  count(type: keyof Events): number {
    return this.listeners.get(type)?.size ?? 0;
  }

  emit<Type extends keyof Events>(type: Type, event: Events[Type]): void {
    const subscriptions = this.listeners.get(type);
    for (const subscription of [...(subscriptions ?? [])]) {
      try {
        if (subscriptions?.has(subscription)) subscription.listener(event as never);
      } catch (error) {
        this.onListenerError(error, type);
      }
    }
  }

  /** Holds an event back until `deliver`, so that listeners never see their subject in the middle of a change. */
  post<Type extends keyof Events>(type: Type, event: Events[Type]): void {
    this.queue.push({ type, event });
  }

  /** Emits the posted events. They keep their order even if a listener posts more. */
  deliver(): void {
    if (this.delivering || this.queue.length === 0) return;
    this.delivering = true;
    for (const { type, event } of this.queue) this.emit(type, event as never);
    this.queue.length = 0;
    this.delivering = false;
  }

  dispose(): void {
    for (const subscriptions of this.listeners.values()) subscriptions.clear();
    this.queue.length = 0;
  }
}
