import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';

interface Props {
  readonly value: string;
  readonly label: string;
  readonly placeholder?: string;
  readonly onCommit: (text: string) => void;
  readonly onKeyDown?: (event: KeyboardEvent) => void;
}

/** How long a text that was entered stays, while `value` has yet to follow it. */
const ANSWER_WITHIN_MS = 1500;

/** Shows `value`, but leaves the text alone while the user types. Enter or leaving the field commits, and Escape undoes. */
export function TextField({ value, label, placeholder, onCommit, onKeyDown }: Props): VNode {
  const input = useRef<HTMLInputElement>(null);
  const typed = useRef<{ untilMs: number; over?: string }>({ untilMs: 0 });
  useLayoutEffect(() => {
    const { untilMs, over = value } = typed.current;
    if (performance.now() < untilMs && over === value) return;
    typed.current = { untilMs: 0 };
    if (input.current!.value !== value) input.current!.value = value;
  });
  const commit = (): void => {
    if (typed.current.untilMs !== Infinity) return;
    typed.current = { untilMs: performance.now() + ANSWER_WITHIN_MS, over: value };
    onCommit(input.current!.value);
  };
  const press = (event: KeyboardEvent): void => {
    if (event.key === 'Enter') commit();
    if (event.key === 'Escape') typed.current = { untilMs: 0 };
    onKeyDown?.(event);
  };
  return (
    <input
      ref={input}
      type="text"
      aria-label={label}
      title={value}
      placeholder={placeholder}
      autocomplete="off"
      autocapitalize="off"
      spellcheck={false}
      onInput={() => (typed.current = { untilMs: Infinity })}
      onBlur={commit}
      onKeyDown={press}
    />
  );
}
