import { delay, drop, latest, Mux, nextMessage, poll, throttle, transform, type Source } from 'urdf-sync/ros';
import { expect, test, vi } from 'vitest';
import { fakeClock } from '../support/lab.js';

function topic<Message = any>() {
  const listeners = new Set<(message: Message) => void>();
  const source: Source<Message> = (listener) => {
    const own = (message: Message) => listener(message);
    listeners.add(own);
    return () => void listeners.delete(own);
  };
  const emit = (...messages: Message[]) =>
    messages.forEach((message) => [...listeners].forEach((listener) => listener(message)));
  return { source, emit, listeners };
}

function collect<Message>(source: Source<Message>) {
  const got: Message[] = [];
  return { got, stop: source((message) => got.push(message)) };
}

/** Emits each time as a message, at that time. */
function passedAt(times: number[], operate: (source: Source<number>) => Source<number>) {
  const advance = fakeClock();
  const { source, emit } = topic<number>();
  const { got } = collect(operate(source));
  times.forEach((time, i) => (advance(time - (times[i - 1] ?? 0)), emit(time)));
  advance(60_000);
  return got;
}

test('throttle by rate counts from the last message that passed, and has no trailing one', () => {
  const times = [0, 50, 99, 100, 190, 250, 300, 349, 350, 360];
  expect(passedAt(times, (source) => throttle(source, { rateHz: 10 }))).toEqual([0, 100, 250, 350]);
});

test('throttle by bytes passes while those passed in the last window are under the limit', () => {
  const options = { bytes: 100, windowMs: 500, sizeOf: () => 40 };
  const times = [0, 100, 200, 300, 499, 500, 550, 600];
  expect(passedAt(times, (source) => throttle(source, options))).toEqual([0, 100, 200, 500, 600]);
});

test.each([
  // {"data":"éé"} is 13 characters and 15 bytes.
  [{ data: 'éé' }, 15],
  [{ data: new Float32Array(100) }, 402],
  [{ data: Buffer.alloc(100) }, 102],
  [{ n: 12n }, 8],
])('throttle measures message %#', (message, size) => {
  fakeClock();
  const { source, emit } = topic();
  const counts = [size, size + 1].map((bytes) => collect(throttle(source, { bytes })).got);
  emit(message, message, message);
  expect(counts.map(({ length }) => length)).toEqual([1, 2]);
});

test.each([
  [1, 2, [2, 4, 6]],
  [2, 3, [3, 6]],
  [1, 3, [2, 3, 5, 6]],
  [0, 1, [1, 2, 3, 4, 5, 6, 7]],
  [2, 2, []],
])('drop(%i, %i) drops the first of each group', (x, y, kept) => {
  expect(passedAt([1, 2, 3, 4, 5, 6, 7], (source) => drop(source, x, y))).toEqual(kept);
});

test('delay keeps every message, its order and its spacing', () => {
  const advance = fakeClock();
  const { source, emit } = topic();
  const { got } = collect(delay(source, 100));
  emit('a', 'b');
  advance(30);
  emit('c');
  expect([69, 1, 29, 1].map((ms) => (advance(ms), got.join('')))).toEqual(['', 'ab', 'ab', 'abc']);
});

test('transform picks a field, keeps zero and null, and leaves out undefined', () => {
  const { source, emit } = topic();
  const { got } = collect(transform(source, ({ data }) => data));
  emit({ data: 0 }, {}, { data: null }, { data: 2 });
  expect(got).toEqual([0, null, 2]);
});

test('operators subscribe only while someone listens, and leave nothing running', () => {
  const advance = fakeClock();
  const { source, emit, listeners } = topic();
  const thinned = throttle(drop(transform(source, String), 0, 1), { rateHz: 1 });
  const chain = poll(delay(new Mux({ thinned }).source, 10), 50);
  expect([listeners.size, vi.getTimerCount()]).toEqual([0, 0]);
  const [first, second] = [collect(chain), collect(chain)];
  emit(1);
  advance(1000);
  emit(2);
  first.stop();
  advance(50);
  second.stop();
  expect([first.got, second.got, listeners.size, vi.getTimerCount()]).toEqual([['1'], ['1', '2'], 0, 0]);
});

test('a Mux passes only its selected input, and keeps to the rules of topic_tools', () => {
  const [a, b, c] = [topic(), topic(), topic()];
  const mux = new Mux({ a: a.source, b: b.source });
  const { got, stop } = collect(mux.source);
  const speak = () => (a.emit('a'), b.emit('b'), c.emit('c'), got.splice(0).join());
  expect([mux.selected, speak(), b.listeners.size]).toEqual(['a', 'a', 0]);
  mux.add('c', c.source);
  expect([mux.select('c'), speak(), a.listeners.size]).toEqual(['a', 'c', 0]);
  expect(() => mux.delete('c')).toThrow(/is selected/);
  expect(() => mux.select('d')).toThrow(/no input "d"/);
  expect(() => mux.add('a', c.source)).toThrow(/taken/);
  expect(() => mux.add('__none', c.source)).toThrow(/taken/);
  expect([speak(), mux.select('__none'), speak()]).toEqual(['c', 'c', '']);
  mux.delete('c');
  expect([mux.list(), mux.select('b'), speak()]).toEqual([['a', 'b'], '__none', 'b']);
  stop();
  expect([b.listeners.size, new Mux({ a: a.source, b: b.source }, 'b').selected]).toEqual([0, 'b']);
});

test('a Mux may be switched by its own listener, from an input that speaks at once', () => {
  const [eager, calm] = [topic(), topic()];
  const mux = new Mux<string>({
    eager: (listener) => (listener('hello'), eager.source(listener)),
    calm: calm.source,
  });
  const stop = mux.source(() => mux.select('calm'));
  expect([eager.listeners.size, calm.listeners.size]).toEqual([0, 1]);
  stop();
  expect(calm.listeners.size).toBe(0);
});

test('latest gives the newest message once, and poll does so at each interval', () => {
  const { source, emit, listeners } = topic();
  const newest = latest(source);
  emit(1, 0);
  expect([newest.take(), newest.take()]).toEqual([0, undefined]);
  newest.dispose();
  expect(listeners.size).toBe(0);
  expect(passedAt([10, 90, 110, 450, 460], (times) => poll(times, 100))).toEqual([90, 110, 460]);
});

test('nextMessage ends by a message, its time-out or its signal, and then unsubscribes', async () => {
  const advance = fakeClock();
  const { source, emit, listeners } = topic();
  const next = nextMessage(source, { timeoutMs: 100 });
  advance(99);
  emit(1, 2);
  expect(await next).toBe(1);
  const late = nextMessage(source, { timeoutMs: 100 });
  advance(100);
  await expect(late).rejects.toMatchObject({ code: 'timeout' });
  const controller = new AbortController();
  const aborted = nextMessage(source, { signal: controller.signal });
  controller.abort('enough');
  await expect(aborted).rejects.toBe('enough');
  expect(await nextMessage((listener) => (listener('at once'), source(listener)))).toBe('at once');
  expect([listeners.size, vi.getTimerCount()]).toEqual([0, 0]);
});

test('bad arguments are refused at once, by name', () => {
  const { source } = topic();
  expect(() => throttle(source, 10 as any)).toThrow(/rateHz/);
  expect(() => throttle(source, { rateHz: 0 })).toThrow(/rateHz must be/);
  expect(() => throttle(source, { bytes: NaN })).toThrow(/bytes must be/);
  expect(() => drop(source, 3, 2)).toThrow(/y must be a whole number, 3 or more/);
  expect(() => delay(source, Infinity)).toThrow(/delayMs/);
  expect(() => poll(source, -1)).toThrow(/intervalMs/);
});
