import type { SourceConfig } from "../../../core/config/config.js";
import { groupBy, sum } from "../../../lib/collections.js";
import { refsUnder, TAGS } from "../../../lib/git/refs/refs.js";
import { mustGet } from "../../../lib/maps.js";
import { formatCount, formatList, formatNumber } from "../../../lib/text/display.js";
import { shortRef } from "../../../lib/text/ref-name.js";
import type { Decision, Setting } from "../analysis.js";
import type { SourceAnalysis } from "../analyze-source.js";
import { extendList, refPattern } from "./settings.js";

interface SourceTags {
  readonly config: SourceConfig;
  readonly all: readonly string[];
  /** The tags such as `v1.2.3`, and those such as `1.2.3`. */
  readonly withV: readonly string[];
  readonly plain: readonly string[];
  /** The versions that are tagged in both ways, and whether both tags lead to one commit. */
  readonly twins: readonly { version: string; isSameCommit: boolean }[];
}

export function decideTagSpellings(analyses: readonly SourceAnalysis[]): Decision | undefined {
  const undecided = analyses.filter(({ source }) => keepsSpelling(source.config));
  const sources = undecided.map(listTags);
  const withV = sum(sources, (tags) => tags.withV.length);
  const plain = sum(sources, (tags) => tags.plain.length);
  if (withV === 0 || plain === 0) return undefined;

  // Go finds a module's versions only with the `v`. Others go without it if `v{version}` would make `vlatest` of `latest`.
  const hasGo = undecided.some(({ isGoModule }) => isGoModule);
  const addsV = hasGo || (withV >= plain && sources.every((tags) => tags.plain.length === 0 || hasOnlyVersions(tags)));
  const changing = sources.filter((tags) => (addsV ? tags.plain : tags.withV).length > 0);
  const templateOf = ({ config }: SourceTags): string =>
    config.refTemplates.tagName.replaceAll("{tag}", addsV ? "v{version}" : "{version}");
  const fitsDefaults =
    sources.length === analyses.length &&
    sources.every((tags) => !tags.config.written.own.tagName && (!addsV || hasOnlyVersions(tags)));
  const names = fitsDefaults
    ? [{ place: "defaults", key: "tagName", value: templateOf(sources[0]!) } as const]
    : changing.map((tags): Setting => ({
        place: "repo",
        repo: tags.config.name,
        key: "tagName",
        value: templateOf(tags),
      }));

  const describe = (tags: readonly string[]): string =>
    tags.length > 0 ? `${formatNumber(tags.length)} like ${tags.toSorted(compareVersions).at(-1)!}` : "";
  return {
    code: "tag-spellings",
    title: `Version tags are spelled in two ways: ${formatCount(withV, "has", "have")} a "v", and ${formatCount(plain, "has", "have")} none`,
    rows: sources
      .filter((tags) => tags.withV.length + tags.plain.length > 0)
      .map((tags) => [tags.config.name, describe(tags.withV), describe(tags.plain)]),
    advice: [
      `A release tool or a pattern that expects one spelling will miss the other. This names them all ${addsV ? "with" : "without"} the "v"${hasGo ? ", which Go requires" : ""}.`,
      ...explainTwins(changing),
    ].join(" "),
    settings: [...names, ...changing.flatMap((tags) => leaveOutTwins(tags, addsV))],
  };
}

/** Whether the new names have a `v` exactly where the old ones had one. */
function keepsSpelling({ refTemplates: { tagName, tagRename } }: SourceConfig): boolean {
  return tagRename === undefined && /(?<!\bv)\{tag\}/.test(tagName);
}

function listTags({ source: { config, refs }, refTargets }: SourceAnalysis): SourceTags {
  const all = [...refsUnder(refs, TAGS).keys()].map(shortRef);
  const pairs = [...groupBy(all, (tag) => tag.replace(/^v(?=\d)/, ""))].filter(([, tags]) => tags.length > 1);
  const targetOf = (tag: string): string | undefined => refTargets.get(mustGet(refs, TAGS + tag))?.id;
  return {
    config,
    twins: pairs.map(([version]) => ({ version, isSameCommit: targetOf(version) === targetOf(`v${version}`) })),
    all,
    withV: all.filter((tag) => /^v\d+\.\d/.test(tag)),
    plain: all.filter((tag) => /^\d+\.\d/.test(tag)),
  };
}

function hasOnlyVersions({ all }: SourceTags): boolean {
  return all.every((tag) => /^v?\d/.test(tag));
}

/** `v1.0` and `1.0` would get one name. The one that is spelled the chosen way stays. */
function leaveOutTwins({ config, twins }: SourceTags, addsV: boolean): Setting | [] {
  const patterns = twins.map(({ version }) => `!${refPattern(addsV ? version : `v${version}`)}`);
  return patterns.length > 0 ? extendList(config, "tags", patterns) : [];
}

function explainTwins(sources: readonly SourceTags[]): string[] {
  if (sources.every(({ twins }) => twins.length === 0)) return [];
  const differing = sources.flatMap(({ config, twins }) =>
    twins.flatMap(({ version, isSameCommit }) => (isSameCommit ? [] : `${version} of ${config.name}`)),
  );
  return [
    'Where a version is tagged in both ways, "tags" leaves one out.',
    differing.length === 0
      ? "Both point at the same commit."
      : `Check which one you want for ${formatList(differing, Infinity)}, where they point at different commits.`,
  ];
}

function compareVersions(a: string, b: string): number {
  return a.localeCompare(b, "en", { numeric: true });
}
