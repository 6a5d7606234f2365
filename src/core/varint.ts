/** Whole numbers up to 2^52, in seven bits a byte with the lowest first. Signed ones are zigzagged. */
export class VarintWriter {
  #bytes = new Uint8Array(256);
  #length = 0;

  unsigned(value: number): void {
    if (this.#length + 8 > this.#bytes.length) {
      const larger = new Uint8Array(this.#bytes.length * 2);
      larger.set(this.#bytes);
      this.#bytes = larger;
    }
    let rest = value;
    while (rest >= 128) {
      // Not shifts, which would cut the value to 32 bits.
      this.#bytes[this.#length++] = (rest & 127) | 128;
      rest = Math.floor(rest / 128);
    }
    this.#bytes[this.#length++] = rest;
  }

  signed(value: number): void {
    this.unsigned(value < 0 ? -2 * value - 1 : 2 * value);
  }

  finish(): Uint8Array {
    return this.#bytes.slice(0, this.#length);
  }
}

export class VarintReader {
  readonly #bytes: Uint8Array;
  #at = 0;

  constructor(bytes: Uint8Array) {
    this.#bytes = bytes;
  }

  get done(): boolean {
    return this.#at >= this.#bytes.length;
  }

  get bytesLeft(): number {
    return this.#bytes.length - this.#at;
  }

  unsigned(): number {
    // Most numbers are one byte. Past the end it is undefined, which fails the test.
    const first = this.#bytes[this.#at];
    if (first < 128) {
      this.#at++;
      return first;
    }
    let value = 0;
    for (let weight = 1; !this.done; weight *= 128) {
      const byte = this.#bytes[this.#at++];
      value += (byte & 127) * weight;
      if (byte < 128) {
        return value;
      }
    }
    throw new RangeError("A stored record ends in the middle of a number.");
  }

  /** Passes over the next number if it is 0, and says whether it was. */
  skipZero(): boolean {
    const isZero = this.#bytes[this.#at] === 0;
    this.#at += isZero ? 1 : 0;
    return isZero;
  }

  /** Passes over numbers up to and including a 0, and gives their bytes. No other number has a byte of 0. */
  untilZero(): Uint8Array {
    const start = this.#at;
    this.#at = this.#bytes.indexOf(0, start) + 1;
    if (this.#at === 0) {
      throw new RangeError("A stored record ends in the middle of a list.");
    }
    return this.#bytes.subarray(start, this.#at);
  }

  signed(): number {
    const zigzag = this.unsigned();
    return zigzag % 2 === 1 ? -(zigzag + 1) / 2 : zigzag / 2;
  }
}
