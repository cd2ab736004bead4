/** A place in a text. Both numbers count from 1. */
export interface TextPosition {
  readonly line: number;
  readonly column: number;
}

/** Turns offsets into lines and columns, reading only as far as it is asked. The parser of the text owns it. */
export class LineIndex {
  private readonly starts = [0];
  private readonly lineEnd = /\r\n?|\n/g;
  private complete = false;

  constructor(private readonly text: string) {}

  positionOf(offset: number): TextPosition {
    const { starts, lineEnd } = this;
    while (!this.complete && starts[starts.length - 1] <= offset) {
      if (lineEnd.test(this.text)) starts.push(lineEnd.lastIndex);
      else this.complete = true;
    }
    let low = 0;
    for (let high = starts.length - 1; low < high;) {
      const middle = (low + high + 1) >> 1;
      if (starts[middle] <= offset) low = middle;
      else high = middle - 1;
    }
    return { line: low + 1, column: offset - starts[low] + 1 };
  }
}
