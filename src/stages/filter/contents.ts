import type { SourceConfig } from "../../config/config.js";
import { MergeReposError } from "../../errors.js";
import type { FastImport } from "../../git/fast-import.js";
import type { Git } from "../../git/git.js";
import { hashObject } from "../../git/object-id.js";
import { describeObjects, readObjects } from "../../git/read-objects.js";
import { mustGet } from "../../maps.js";
import { throwMissing } from "../../survey/damage.js";
import { formatSize } from "../../text/display.js";
import type { FilterContext } from "./filter-context.js";

/** The largest file that is read into memory for `replaceText` or a blob hook. */
const MAX_READ_BYTES = 256 * 1024 * 1024;
/** A file over this size has its start read first, so that a binary one is never read whole. */
const SNIFF_ABOVE_BYTES = 8 * 1024 * 1024;
/** As in git-filter-repo, a NUL within this many bytes makes a file binary. */
const SNIFF_BYTES = 8192;

/**
 * Applies the content rules to each blob once, and writes the changed ones to `importer`. `blobs` gives, for error
 * messages, a place where each is used. Returns the new id of each that changed, and undefined for each that is stripped.
 */
export async function rewriteBlobs(
  blobs: ReadonlyMap<string, string>,
  { source: { git, config, hooks }, usage, onStep }: FilterContext,
  importer: FastImport,
): Promise<Map<string, string | undefined>> {
  const result = new Map<string, string | undefined>();
  const readsContents = config.replaceText.length > 0 || hooks.has("blob");
  const ids = [...blobs.keys()];
  const described =
    readsContents || config.stripBlobsBiggerThan !== undefined ? await describeObjects(git, ids) : undefined;

  const toRead: string[] = [];
  for (const [index, id] of ids.entries()) {
    const bytes = described ? (described[index] ?? throwMissing(id)).size : 0;
    if (config.stripBlobIds.has(id)) usage.use(id);
    if (isStripped(config, id, bytes)) result.set(id, undefined);
    else if (!readsContents || (bytes > SNIFF_ABOVE_BYTES && !hooks.has("blob") && (await startsBinary(git, id))))
      continue;
    else if (bytes <= MAX_READ_BYTES) toRead.push(id);
    else {
      const limit = `over the ${formatSize(MAX_READ_BYTES)} that replaceText and blob hooks can read`;
      throw new MergeReposError(
        "filter",
        `${blobs.get(id)} is ${formatSize(bytes)}, ${limit}. Drop it with "exclude" or "stripBlobsBiggerThan".`,
      );
    }
  }

  await readObjects(git, toRead, async (original, index) => {
    const id = toRead[index]!;
    if (index % 256 === 0) onStep("contents", index, toRead.length);
    let data: Buffer | undefined = original;
    if (config.replaceText.length > 0 && !isBinary(data)) {
      const text = data.toString("latin1");
      const replaced = usage.replace(config.replaceText, text);
      if (replaced !== text) data = Buffer.from(replaced, "latin1");
    }
    if (hooks.has("blob")) data = (await hooks.run("blob", { id, data: Buffer.from(data) }, mustGet(blobs, id)))?.data;
    if (data?.equals(original)) return;
    result.set(id, data && hashObject(git.format, "blob", data));
    if (data) importer.write({ type: "blob", data });
    await importer.drain();
  });
  return result;
}

function isStripped(
  { stripBlobIds, stripBlobsBiggerThan = Infinity }: SourceConfig,
  id: string,
  bytes: number,
): boolean {
  return stripBlobIds.has(id) || bytes > stripBlobsBiggerThan;
}

function isBinary(data: Buffer): boolean {
  return data.subarray(0, SNIFF_BYTES).includes(0);
}

async function startsBinary(git: Git, id: string): Promise<boolean> {
  let start = Buffer.alloc(0);
  for await (const chunk of git.stream(["cat-file", "blob", id])) {
    start = Buffer.concat([start, chunk]);
    if (start.length >= SNIFF_BYTES) break;
  }
  return isBinary(start);
}
