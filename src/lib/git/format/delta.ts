/** The most that one instruction can copy, and insert. */
const [MAX_COPY, MAX_INSERT] = [0xffffff, 0x7f];

/** Builds an object as pieces of another one and new bytes, in the format that packs have. */
export class Delta {
  readonly #instructions: number[] = [];

  constructor(private readonly baseSize: number) {}

  /** Adds the base's bytes from `start` up to `end`. */
  copy(start: number, end: number): void {
    for (; start < end; start += MAX_COPY) {
      // Four bytes of offset and three of size follow. The first byte has a bit for each of them that is not zero.
      const at = this.#instructions.push(0x80) - 1;
      const size = Math.min(MAX_COPY, end - start);
      for (let bit = 0; bit < 7; bit++) {
        const byte = (bit < 4 ? start >>> (8 * bit) : size >>> (8 * (bit - 4))) & 0xff;
        if (byte === 0) continue;
        this.#instructions[at]! |= 1 << bit;
        this.#instructions.push(byte);
      }
    }
  }

  insert(bytes: Buffer): void {
    for (let at = 0; at < bytes.length; at++) {
      if (at % MAX_INSERT === 0) this.#instructions.push(Math.min(MAX_INSERT, bytes.length - at));
      this.#instructions.push(bytes[at]!);
    }
  }

  /** `size` is that of the object that it builds. */
  encode(size: number): number[] {
    return sevenBitBytes(this.baseSize).concat(sevenBitBytes(size), this.#instructions);
  }
}

/** A number, seven bits at a time, the lowest first. The top bit of a byte says that another follows. */
export function sevenBitBytes(value: number): number[] {
  const bytes = [];
  for (; value >= 128; value = Math.floor(value / 128)) bytes.push(0x80 | (value % 128));
  return [...bytes, value];
}
