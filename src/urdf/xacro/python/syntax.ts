/* The tree of a Python expression. */
import type { Value } from './values.js';

export type Expression =
  | { readonly kind: 'constant'; readonly value: Value }
  | { readonly kind: 'name'; readonly name: string }
  | { readonly kind: 'unary'; readonly operator: string; readonly operand: Expression }
  /** Operators of one precedence, applied from the left. As a list, a long sum needs no deep recursion. */
  | {
      readonly kind: 'binary' | 'logic' | 'comparison';
      readonly first: Expression;
      readonly rest: readonly Operation[];
    }
  | {
      readonly kind: 'conditional';
      readonly test: Expression;
      readonly yes: Expression;
      readonly no: Expression;
    }
  | { readonly kind: 'attribute'; readonly owner: Expression; readonly name: string }
  | { readonly kind: 'subscript'; readonly owner: Expression; readonly key: Expression }
  | { readonly kind: 'slice'; readonly bounds: readonly Expression[] }
  | { readonly kind: 'call'; readonly callee: Expression; readonly args: readonly Item[] }
  | { readonly kind: 'lambda'; readonly parameters: readonly Parameter[]; readonly body: Expression }
  /** With loops it is a comprehension, and has one item. */
  | {
      readonly kind: 'collection';
      readonly type: CollectionType;
      readonly items: readonly Item[];
      readonly loops: readonly Loop[];
    }
  | { readonly kind: 'joined'; readonly parts: readonly Expression[] }
  /** A field of an f-string. */
  | {
      readonly kind: 'field';
      readonly value: Expression;
      readonly conversion?: string;
      readonly format: Expression;
    };

export type CollectionType = 'list' | 'tuple' | 'set' | 'dict' | 'iterator';
export type Operation = readonly [operator: string, operand: Expression];

/** An item of a collection or an argument of a call. */
export interface Item {
  readonly value: Expression;
  /** Of a dict's entry or a keyword argument. */
  readonly key?: Expression;
  readonly spread?: '*' | '**';
}

export interface Parameter {
  /** With its stars, if it has any. */
  readonly name: string;
  readonly otherwise?: Expression;
}

/** A name, or the targets that a value is unpacked into. */
export type Target = string | readonly Target[];

export interface Loop {
  readonly target: Target;
  readonly source: Expression;
  readonly conditions: readonly Expression[];
}

export const constant = (value: Value): Expression => ({ kind: 'constant', value });
