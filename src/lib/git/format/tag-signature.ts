const BEGIN =
  /(?<![^\n])-----BEGIN (PGP SIGNATURE|PGP MESSAGE|PGP SIGNED MESSAGE|SSH SIGNATURE|SIGNED MESSAGE)-----\r?\n/g;

/** In base64, how a PGP packet of the type "signature" starts, after the armour's headers. */
const SIGNATURE_PACKET = /\n\r?\n(i|w[g-v])/;

/**
 * Parts a tag's own signature from its message. Git signs by appending, so only the last armoured block can be that, and
 * only if nothing follows it. `signature` is empty if the tag has none.
 */
export function splitTagMessage(text: string): { message: string; signature: string } {
  const unsigned = { message: text, signature: "" };
  const blocks = [...text.matchAll(BEGIN)];
  const [previous, last] = [blocks.at(-2), blocks.at(-1)];
  if (!last || !text.trimEnd().endsWith(`\n-----END ${last[1]}-----`)) return unsigned;
  const signature = text.slice(last.index);
  // A text that was signed by itself ends in a signature too, and encrypted text has the armour of very old signatures.
  const isContent =
    previous?.[1] === "PGP SIGNED MESSAGE" || (last[1] === "PGP MESSAGE" && !SIGNATURE_PACKET.test(signature));
  return isContent ? unsigned : { message: text.slice(0, last.index), signature };
}
