import { changedSettings, type OpenedSource } from "../../core/model/source.js";
import { importedTipOf } from "../../core/state/state.js";
import { warning, type Warning } from "../../core/warning.js";
import { MergeReposError } from "../../lib/errors.js";
import { formatCount, quote, shortHash } from "../../lib/text/display.js";
import { isWithin } from "../../lib/text/paths.js";
import type { Pins } from "./find-pins.js";

/** It throws if the tip of the default branch would keep a link, or a link would replace inlined files. */
export function explainLostPins(
  source: OpenedSource,
  { links, lost }: Pins,
  failures: ReadonlyMap<string, string>,
): Warning[] {
  const { name, tip, config, previous } = source;
  const atTip = new Set([tip]);
  for (const id of atTip) for (const { pin } of links.get(id) ?? []) atTip.add(pin);
  const causes = Array.from(
    failures,
    ([url, cause]) => ` ${url} could not be cloned: ${cause.replace(/\.?$/, ".")}`,
  ).join("");
  const step = (path: string): string =>
    `If another repository has it, name that with "submoduleUrls": {${quote(path)}: "<URL or path>"}`;
  // A tip that is imported already is not read again, unless the rules have changed.
  const isSettled = previous && importedTipOf(previous.record) === tip && changedSettings(source).length === 0;
  const blocking = lost.find(({ commit, kind }) => atTip.has(commit) && kind !== "known" && !isSettled);
  if (blocking)
    throw new MergeReposError(
      "source",
      `its default branch pins ${quote(blocking.path)} to ${blocking.pin}, which no repository of that submodule has.${causes}\n${step(blocking.path)}. Or push that commit to the submodule, move the pin, or make "submodules" a list without that path.`,
    );
  // With a link in their place, the commit would delete the files that its parent has.
  const gone = lost.find(({ pin, kind }) => kind === "new" && previous?.map.has(pin));
  if (gone)
    throw new MergeReposError(
      "source",
      `its new commit ${shortHash(gone.commit)} pins ${quote(gone.path)} to ${gone.pin}, which an earlier run has inlined, and which no repository of that submodule has any more.${causes}\n${step(gone.path)}; any checkout of that pin will do. Or leave the commit's ref out with "branches" or "tags".`,
    );
  const fresh = lost.filter(({ kind }) => kind === "new");
  const [first] = fresh;
  const count = `${formatCount(new Set(fresh.map(({ commit }) => commit)).size, "commit keeps", "commits keep")} a submodule's link, as ${formatCount(new Set(fresh.map(({ pin }) => pin)).size, "pin exists", "pins exist")} nowhere`;
  const seen = [...[...links.values()].flat(), ...lost].map(({ path }) => path);
  const unused =
    previous || typeof config.submodules === "string"
      ? []
      : config.submodules.filter((folder) => !seen.some((path) => isWithin(path, folder)));
  return [
    ...(first
      ? [
          warning(
            "missing-pins",
            `${count}: for example, ${shortHash(first.commit)} pins ${quote(first.path)} to ${first.pin}.${causes} ${step(first.path)}, before those commits are imported.`,
            name,
          ),
        ]
      : []),
    ...unused.map((path) =>
      warning("unused-rule", `"submodules" names ${quote(path)}, where no commit has a submodule.`, name),
    ),
  ];
}
