import { createHash } from "node:crypto";

/** Choices that depend only on a seed. What can be done next depends on the repositories, so they are made one by one. */
export class Random {
  #draws = 0;

  constructor(private seed) {}

  /** From 0 up to, and without, `limit`. */
  below(limit) {
    const digest = createHash("sha256").update(`${this.seed} ${this.#draws++}`).digest();
    return Math.floor((digest.readUInt32BE() / 2 ** 32) * limit);
  }

  chance(probability) {
    return this.below(1000) < probability * 1000;
  }

  /** Undefined if there are no items. */
  pick(items) {
    const list = [...items];
    return list[this.below(list.length)];
  }

  /** A key of `{ key: weight }`. */
  weighted(weights) {
    return this.pick(Object.entries(weights).flatMap(([key, weight]) => Array(weight).fill(key)));
  }

  shuffle(items) {
    const rest = [...items];
    return Array.from({ length: rest.length }, () => rest.splice(this.below(rest.length), 1)[0]);
  }
}
