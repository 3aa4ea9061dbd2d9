/** A size as people write it: a number of bytes, or of K, M or G, which are powers of 1024. */
export const SIZE = /^\s*\d+(\.\d+)?\s*([KMGkmg]i?)?[Bb]?\s*$/;

export function readSize(size: string): number {
  const unit = /[KMG]/.exec(size.toUpperCase())?.[0];
  return Math.floor(parseFloat(size) * 1024 ** (unit ? "KMG".indexOf(unit) + 1 : 0));
}
