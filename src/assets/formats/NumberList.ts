/** A growable typed array for the OBJ decoder, which owns it. Plain arrays of a large mesh would fill V8's heap. */
export class NumberList<Numbers extends Float32Array | Int32Array> {
  length = 0;
  private numbers: Numbers;

  constructor(private readonly Kind: new (length: number) => Numbers) {
    this.numbers = new Kind(16);
  }

  get values(): Numbers {
    return this.numbers.subarray(0, this.length) as Numbers;
  }

  push(number: number): void {
    if (this.length === this.numbers.length) {
      const full = this.numbers;
      (this.numbers = new this.Kind(2 * full.length)).set(full);
    }
    this.numbers[this.length++] = number;
  }

  pushThree(a: number, b: number, c: number): void {
    this.push(a);
    this.push(b);
    this.push(c);
  }
}
