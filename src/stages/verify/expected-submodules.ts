import type { Quirks } from "../../core/state/format-one.js";
import { ObjectBatch } from "../../lib/git/objects/object-batch.js";
import { loadObject } from "../../lib/git/objects/read-objects.js";
import { GITMODULES, settingOf, type Submodule } from "../../lib/gitmodules/gitmodules.js";
import { fromByteString, toByteString } from "../../lib/text/bytes.js";
import type { CheckedSource } from "./checker.js";
import { expectedText, isCovered } from "./expected-files.js";

/**
 * What the content rules may make of the entries in a source's `.gitmodules`, with their paths as in the source. Undefined
 * if that cannot be worked out.
 */
export async function expectedSubmodules(
  { source: { git, config }, record }: CheckedSource,
  blob: string | undefined,
  quirks: Quirks,
  read: (blob: string) => Promise<readonly Submodule[]>,
): Promise<(readonly Submodule[])[] | undefined> {
  const { paths, replaceText } = config;
  if (blob && (record.hooks.includes("filename") || record.hooks.includes("blob"))) return undefined;
  const isStripped = config.stripBlobIds.has(blob ?? "") && isCovered(GITMODULES, config.stripOnlyIn, paths);
  if (!blob || isStripped || paths.exclude.some(({ matches }) => matches(GITMODULES))) return [[]];
  const original = await read(blob);
  if (replaceText.length === 0 || !isCovered(GITMODULES, config.replaceTextOnlyIn, paths)) return [original];

  const batch = new ObjectBatch(git);
  const text = expectedText((await loadObject(git, blob)).toString("latin1"), replaceText);
  const id = batch.add("blob", Buffer.from(text, "latin1"));
  if (id !== blob) await batch.flush();
  const scrubbed = await read(id);
  if (scrubbed.length !== original.length) return undefined;

  const clean = (value: string): string => fromByteString(expectedText(toByteString(value), replaceText));
  const byValue = original.map(({ name, settings }): Submodule => ({
    name: clean(name),
    settings: settings.map(([key, value]) => [key, clean(value)]),
  }));
  const withOriginalPath = (entry: Submodule, index: number): Submodule => ({
    ...entry,
    settings: entry.settings.map(([key, value]) => [
      key,
      key === "path" ? (settingOf(original[index]!, key) ?? value) : value,
    ]),
  });
  return [scrubbed, ...(quirks.replacedTextInMetadata ? [byValue] : [])].map((entries) =>
    entries.map(withOriginalPath),
  );
}
