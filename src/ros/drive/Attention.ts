/** The XR sessions that are read for input. While one is on show, the page behind it may be hidden or out of focus. */
export const watchedSessions = new Set<{ readonly visibilityState: string }>();

/** Tells a `Teleop` or a gamepad source whether the user is looking at this app. In Node they always are. */
export class Attention {
  private readonly listening = new AbortController();
  private blurred = false;

  /** @param onLost Called when the page is hidden, left, or loses focus. */
  constructor(onLost: () => void) {
    if (typeof window === 'undefined' || typeof document === 'undefined') return;
    const on = (target: EventTarget, type: string, listener: () => void): void =>
      target.addEventListener(type, listener, { signal: this.listening.signal });
    on(window, 'focus', () => (this.blurred = false));
    on(window, 'blur', () => {
      this.blurred = true;
      onLost();
    });
    on(window, 'pagehide', onLost);
    on(document, 'visibilitychange', () => isHidden() && onLost());
  }

  get isHere(): boolean {
    if (!this.blurred && !isHidden()) return true;
    return [...watchedSessions].some(({ visibilityState }) => visibilityState === 'visible');
  }

  dispose(): void {
    this.listening.abort();
  }
}

function isHidden(): boolean {
  return typeof document !== 'undefined' && document.visibilityState === 'hidden';
}
