import type { MapEntry } from "../../core/state/commit-maps.js";
import { parseCommit, type RawCommit } from "../../lib/git/format/headers.js";
import { describeObjects, readObjects } from "../../lib/git/objects/read-objects.js";
import { mustGet } from "../../lib/maps.js";
import type { OnProgress } from "../../lib/progress.js";
import { secondsOf } from "../../lib/stream/identity.js";
import type { CheckedSource, Checker } from "./checker.js";
import { collectClaims, type FolderClaim, type ImageClaim } from "./claims.js";
import type { MessageCheck } from "./message-check.js";
import { MetadataCheck } from "./metadata-check.js";
import { ParentCheck } from "./parent-check.js";

export interface CheckedCommits {
  readonly checked: CheckedSource;
  /** How many of the source's commits were checked. */
  readonly commits: number;
  readonly claims: readonly FolderClaim[];
  /** The source's images on the timeline, parents first. */
  readonly line: readonly ImageClaim[];
}

/** Each commit must have an image with the same identities, dates and message, whose parents are its parents' images. */
export async function checkCommits(
  checker: Checker,
  sources: readonly CheckedSource[],
  { messages, lost }: { messages: MessageCheck; lost: ReadonlySet<string> },
  onProgress: OnProgress,
): Promise<CheckedCommits[]> {
  const checks = sources.map((checked) => {
    const parents = new ParentCheck(checker, checked);
    return {
      ...collectClaims(checker, checked, parents, lost),
      checked,
      parents,
      metadata: new MetadataCheck(checker, checked, messages),
    };
  });
  // The images of all sources are read in one go, which keeps git busy even if there are a thousand small sources.
  const images = checks.flatMap((check) => check.images);
  const checkOfImage = checks.flatMap((check) => check.images.map(() => check));
  const imageAt = (index: number): [FolderClaim, (typeof checks)[number]] => [images[index]!, checkOfImage[index]!];
  const fault = (index: number, problem: string): void => {
    const [{ id, sourceCommit }, { checked }] = imageAt(index);
    checker.fault({
      repo: checked.record.name,
      commit: id,
      message: `commit ${id}, imported from ${sourceCommit}, ${problem}`,
    });
  };

  const checkImage = (data: Buffer, index: number): void => {
    const [claim, { checked, parents, metadata }] = imageAt(index);
    const id = claim.sourceCommit;
    const [original, image] = [mustGet(checked.raw.commits, id), parseCommit(data)];
    // The first commit of a line has no commit before it, so a submodule's takes the place of its first parent.
    const isPin = (parent: string): boolean =>
      Boolean(checked.source.inlined?.commits.has(parent)) && checked.map.get(parent)?.role === "side";
    const startsLine =
      checked.map.get(id)?.role === "line" &&
      checked.source.inlined &&
      checker.stored.maps
        .imagesAt(image.parents[0] ?? "")
        .some(({ source, commit }) => source === checked.record.name && isPin(commit));
    if (startsLine) image.parents = ["", ...image.parents];
    const problem = metadata.commitProblem(id, original, image) ?? parents.problem(id, original.parents, image.parents);
    if (problem) fault(index, problem);
    const entry = mustGet(checked.map, id);
    const firstParent = entry.role === "line" && !startsLine ? firstParentOf(image, entry, checker) : undefined;
    claim.image = { entry, tree: image.tree, firstParent, date: secondsOf(image[checker.config.orderBy] ?? "") };
    if (index % 2048 === 0) onProgress({ stage: "verify", done: index, total: images.length });
  };
  const ids = images.map(({ id }) => id);
  await readObjects(checker.output, ids, checkImage).catch(async (error: unknown) => {
    const missing = (await describeObjects(checker.output, ids)).indexOf(undefined);
    if (missing < 0) throw error;
    fault(missing, "is missing");
    checker.throwIfFaulty();
  });
  return checks.map(({ checked, parents, commits, claims }) => {
    parents.finish();
    return {
      checked,
      commits,
      claims,
      line: claims.filter((claim): claim is ImageClaim => claim.image?.entry.role === "line"),
    };
  });
}

/** This is usually the previous timeline commit. That string is used then, as a slice would keep the whole commit in memory. */
function firstParentOf({ parents }: RawCommit, { rank }: MapEntry, { timeline }: Checker): string | undefined {
  return parents[0] === timeline[rank - 1] ? timeline[rank - 1] : parents[0];
}
