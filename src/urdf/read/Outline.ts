import { LineIndex, type TextPosition } from '../../base/text/LineIndex.js';
import type { Entry } from './entry.js';
import { UrdfError, type UrdfErrorCode, type UrdfWarning, type UrdfWarningCode } from '../model/UrdfError.js';

/** A position given as an entry and an offset within it, which stays right when the text around the entry changes. */
interface Anchor {
  readonly index: number;
  readonly offset: number;
}

const START: TextPosition = { line: 1, column: 1 };

/** The children of `<robot>` in order, with their positions in the text if there is one. A `Description` owns it. */
export class Outline {
  readonly entries: Entry[] = [];
  readonly offsets: number[] = [];
  /** Where `<robot>` starts, and its start tag. */
  robotOffset = 0;
  robotTag: string | undefined;
  /** Where each entry starts. These are carried over to the next text, so that an edit counts only its own lines. */
  private readonly lines: number[] = [];
  private readonly columns: number[] = [];
  private readonly anchors = new Map<UrdfWarning, Anchor>();
  private indexOfValue: Map<object, number> | undefined;
  private lastRead: { readonly index: number; readonly lines: LineIndex } | undefined;

  constructor(readonly text?: string) {}

  add(entry: Entry, offset = 0): void {
    const { line, column } = this.positionAt(offset) ?? START;
    this.entries.push(entry);
    this.offsets.push(offset);
    this.lines.push(line);
    this.columns.push(column);
  }

  /** Adds the entries from `first` up to `end` of another outline, whose text stands at `offset` here unchanged. */
  addRun(from: Outline, first: number, end: number, offset: number): void {
    const { line, column } = this.positionAt(offset)!;
    const firstLine = from.lines[first];
    const shift = offset - from.offsets[first];
    for (let index = first; index < end; index++) {
      this.entries.push(from.entries[index]);
      this.offsets.push(from.offsets[index] + shift);
      this.lines.push(from.lines[index] - firstLine + line);
      this.columns.push(
        from.columns[index] + (from.lines[index] === firstLine ? column - from.columns[first] : 0),
      );
    }
  }

  positionAt(offset: number): TextPosition | undefined {
    if (this.text === undefined) return undefined;
    const last = this.entries.length - 1;
    if (last < 0 || offset < this.offsets[last]) return new LineIndex(this.text).positionOf(offset);
    const since = this.text.slice(this.offsets[last], offset + 1);
    return this.fromEntry(last, new LineIndex(since).positionOf(offset - this.offsets[last]));
  }

  positionInEntry(index: number, offset = 0): TextPosition | undefined {
    if (this.text === undefined) return undefined;
    if (this.lastRead?.index !== index)
      this.lastRead = { index, lines: new LineIndex(this.entries[index].source) };
    return this.fromEntry(index, this.lastRead.lines.positionOf(offset));
  }

  /** The place of a link, joint, material or extension, or of the first `near` inside it; else of `<robot>`. */
  positionOf(value?: object, near?: string): TextPosition | undefined {
    if (!value) return this.positionAt(this.robotOffset);
    const anchor = this.anchorOf(value, near);
    return anchor && this.positionInEntry(anchor.index, anchor.offset);
  }

  error(code: UrdfErrorCode, message: string, value?: object, near?: string): UrdfError {
    return new UrdfError(code, message, this.positionOf(value, near));
  }

  warning(code: UrdfWarningCode, message: string, value?: object, near?: string): UrdfWarning {
    const anchor = value && this.anchorOf(value, near);
    return anchor ? this.warningAt(code, message, anchor) : { code, message, ...this.positionOf(value) };
  }

  warningAt(code: UrdfWarningCode, message: string, anchor: Anchor): UrdfWarning {
    const warning = { code, message, ...this.positionInEntry(anchor.index, anchor.offset) };
    this.anchors.set(warning, anchor);
    return warning;
  }

  /** Moves a warning from the previous outline to this one. Undefined unless both have its entry at the same index. */
  carryOver(warning: UrdfWarning, from: Outline): UrdfWarning | undefined {
    const anchor = from.anchors.get(warning);
    if (!anchor || this.entries[anchor.index] !== from.entries[anchor.index]) return undefined;
    const { index } = anchor;
    const stays = this.lines[index] === from.lines[index] && this.columns[index] === from.columns[index];
    if (!stays) return this.warningAt(warning.code, warning.message, anchor);
    this.anchors.set(warning, anchor);
    return warning;
  }

  private anchorOf(value: object, near = ''): Anchor | undefined {
    this.indexOfValue ??= this.entries.reduce(
      (map, { value }, index) => map.set(value, index),
      new Map<object, number>(),
    );
    const index = this.indexOfValue.get(value);
    if (index === undefined) return undefined;
    return { index, offset: Math.max(0, this.entries[index].source.indexOf(near)) };
  }

  private fromEntry(index: number, { line, column }: TextPosition): TextPosition {
    return {
      line: this.lines[index] + line - 1,
      column: line > 1 ? column : this.columns[index] + column - 1,
    };
  }
}
