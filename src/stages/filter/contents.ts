import { MergeReposError } from "../../lib/errors.js";
import { hashObject } from "../../lib/git/format/object-id.js";
import type { FastImport } from "../../lib/git/history/fast-import.js";
import { describeObjects } from "../../lib/git/objects/read-objects.js";
import { readTexts } from "../../lib/git/objects/read-texts.js";
import type { Git } from "../../lib/git/run/git.js";
import { isPlainPointer } from "../../lib/lfs/pointers.js";
import { mustGet } from "../../lib/maps.js";
import { mapInterruptibly } from "../../lib/patterns/interruptible.js";
import { requireNoneMissing } from "../../lib/survey/damage.js";
import { isBinary, SNIFF_BYTES } from "../../lib/text/bytes.js";
import { formatSize } from "../../lib/text/display.js";
import type { FilterContext } from "./filter-context.js";

/** The largest file that is read into memory for `replaceText` or a blob hook. */
const MAX_READ_BYTES = 256 * 1024 * 1024;
/** A file over this size has its start read first, so that a binary one is never read whole. */
const SNIFF_ABOVE_BYTES = 8 * 1024 * 1024;

export interface RewrittenBlobs {
  /** The new id of each blob that changed, and undefined for each that the hook dropped. */
  readonly changed: Map<string, string | undefined>;
  /** The results that are plain text just as `replaceText` left it. */
  readonly scrubbed: Set<string>;
}

/**
 * Applies the blob hook, and if `replaces` is set `replaceText`, to each blob once. The changed ones are written to
 * `importer`. `blobs` gives, for error messages, a place where each is used.
 */
export async function rewriteBlobs(
  blobs: ReadonlyMap<string, string>,
  replaces: boolean,
  context: FilterContext,
  importer: FastImport,
): Promise<RewrittenBlobs> {
  const { source, usage, onStep } = context;
  const { git, config, hooks } = source;
  const rules = replaces ? config.replaceText : [];
  const result: RewrittenBlobs = { changed: new Map(), scrubbed: new Set() };
  if (rules.length === 0 && !hooks.has("blob")) return result;

  const ids = await listReadable(blobs, context);
  let done = 0;
  await readTexts(git, ids, async (batch) => {
    onStep("contents", (done += batch.length), ids.length);
    const texts = await mapInterruptibly(batch, git.processes.signal, ({ bytes }) =>
      isBinary(bytes) || isPlainPointer(bytes) ? bytes : usage.replace(rules, bytes),
    );
    for (const [index, { id, bytes }] of batch.entries()) {
      const replaced = texts[index]!;
      const hooked = hooks.has("blob")
        ? (await hooks.run("blob", { id, data: Buffer.from(replaced, "latin1") }, mustGet(blobs, id)))?.data.toString(
            "latin1",
          )
        : replaced;
      const data = hooked === undefined || hooked === bytes ? undefined : Buffer.from(hooked, "latin1");
      const newId = data && hashObject(git.format, "blob", data);
      if (hooked !== bytes) result.changed.set(id, newId);
      if (rules.length > 0 && hooked === replaced && !hooked.includes("\0")) result.scrubbed.add(newId ?? id);
      if (data) importer.write({ type: "blob", data });
    }
    await importer.drain();
  });
  return result;
}

/** Leaves out the large binary files, unless a hook wants them. It throws if a file is too large to read. */
async function listReadable(
  blobs: ReadonlyMap<string, string>,
  { source: { git, hooks } }: FilterContext,
): Promise<string[]> {
  const ids = [...blobs.keys()];
  const described = await describeObjects(git, ids);
  requireNoneMissing([...blobs].filter((_, index) => !described[index]));
  const readable: string[] = [];
  for (const [index, id] of ids.entries()) {
    const { size } = described[index]!;
    if (size > SNIFF_ABOVE_BYTES && !hooks.has("blob") && (await startsBinary(git, id))) continue;
    if (size > MAX_READ_BYTES) {
      const limit = `over the ${formatSize(MAX_READ_BYTES)} that replaceText and blob hooks can read`;
      throw new MergeReposError(
        "filter",
        `${blobs.get(id)} is ${formatSize(size)}, ${limit}. Drop it with "exclude" or "stripBlobsBiggerThan".`,
      );
    }
    readable.push(id);
  }
  return readable;
}

async function startsBinary(git: Git, id: string): Promise<boolean> {
  let start = "";
  for await (const chunk of git.stream(["cat-file", "blob", id])) {
    start += chunk.toString("latin1");
    if (start.length >= SNIFF_BYTES) break;
  }
  return isBinary(start);
}
