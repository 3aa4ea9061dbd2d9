import type { Replacement } from "../../core/config/config.js";
import { readTexts } from "../../lib/git/objects/read-texts.js";
import type { Git } from "../../lib/git/run/git.js";
import { isPlainPointer } from "../../lib/lfs/pointers.js";
import type { MeasuredBlob } from "../../lib/survey/measure-blobs.js";
import { isBinary, SNIFF_BYTES } from "../../lib/text/bytes.js";
import { type SearchRule, searchStream, searchTexts } from "./leftover-search.js";

/** A larger file is searched piece by piece. */
const MAX_WHOLE_BYTES = 4 * 1024 * 1024;

/** Tells `onMatch` of each blob that has a match. An LFS pointer has only a hash and a size, which are no secret. */
export async function searchBlobs(
  git: Git,
  blobs: readonly MeasuredBlob[],
  rules: readonly SearchRule[],
  onMatch: (kind: "binary" | "text", blob: MeasuredBlob, rule: Replacement) => void,
): Promise<void> {
  if (rules.length === 0) return;
  const { signal } = git.processes;
  const kindOf = (start: string): "binary" | "text" => (isBinary(start) ? "binary" : "text");
  const small = new Map(blobs.filter(({ size }) => size <= MAX_WHOLE_BYTES).map((blob) => [blob.id, blob]));
  await readTexts(git, [...small.keys()], async (batch) => {
    const matching = await searchTexts(
      rules,
      batch.map(({ bytes }) => bytes),
      signal,
    );
    for (const [index, { id, bytes }] of batch.entries())
      if (matching[index] && !isPlainPointer(bytes)) onMatch(kindOf(bytes), small.get(id)!, matching[index]);
  });
  for (const blob of blobs.filter(({ id }) => !small.has(id))) {
    let start = "";
    const chunks = async function* (): AsyncGenerator<Buffer> {
      for await (const chunk of git.stream(["cat-file", "blob", blob.id])) {
        if (start.length < SNIFF_BYTES) start += chunk.toString("latin1");
        yield chunk;
      }
    };
    const rule = await searchStream(rules, chunks(), signal);
    if (rule) onMatch(kindOf(start), blob, rule);
  }
}
