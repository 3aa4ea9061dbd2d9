import { join } from "node:path";
import type { OpenedSource } from "../../core/model/source.js";
import { pathWarning, type Warning } from "../../core/warning.js";
import { isAttributeFile, readAttributes } from "../../lib/git/objects/attributes.js";
import { isRegularFile, listFiles } from "../../lib/git/objects/trees.js";
import { joinPath } from "../../lib/text/paths.js";
import type { Pins } from "./find-pins.js";

/** The values that can make a checkout differ from the stored file, or show it as modified. */
const CONVERTS: Record<string, (value: string | undefined) => boolean> = {
  filter: (value) => value !== undefined && value !== "unset",
  "working-tree-encoding": (value) => value !== undefined && value !== "unset",
  ident: (value) => value === "set",
  text: (value) => value === "set",
  eol: (value) => value === "crlf",
};

/** Attributes stop at a submodule, and not at a folder. This names the inlined files that they newly reach at the tip. */
export async function warnOfOuterAttributes(source: OpenedSource, pins: Pins): Promise<Warning[]> {
  const imported = source.previous?.record.tips.at(-1)?.id;
  if (imported === source.tip) return [];
  const known = new Set(imported ? await findReached(source, pins, imported) : []);
  const paths = (await findReached(source, pins, source.tip)).filter((path) => !known.has(path));
  return pathWarning(
    "outer-attributes",
    paths,
    (list) =>
      `A .gitattributes outside their submodule now converts these inlined files, so a clone may get other bytes or show them as modified: ${list}. To stop that, end that file with a line such as "<the submodule's path>/** !filter !text !eol !ident !working-tree-encoding".`,
    source.name,
  );
}

async function findReached({ git, replacements }: OpenedSource, { links }: Pins, commit: string): Promise<string[]> {
  const replacement = links.has(commit) && replacements.get(commit);
  if (!replacement) return [];
  const index = join(git.dir, "attributes-index");
  const outer = (await listFiles(git, replacement)).filter(isAttributeFile);
  const reached: string[] = [];
  const queue = outer.length > 0 ? links.get(commit)!.map(({ path, pin }) => ({ path, pin })) : [];
  for (const { path, pin } of queue) {
    const files = await listFiles(git, pin);
    const names = files.filter(isRegularFile).map(({ name }) => name);
    const before = await readAttributes(git, files.filter(isAttributeFile), names, index);
    const after = await readAttributes(
      git,
      outer,
      names.map((name) => joinPath(path, name)),
      index,
    );
    for (const name of names) {
      const [was, is] = [before.get(name), after.get(joinPath(path, name))];
      if (Object.entries(CONVERTS).some(([key, converts]) => converts(is?.get(key)) && is?.get(key) !== was?.get(key)))
        reached.push(joinPath(path, name));
    }
    queue.push(...(links.get(pin) ?? []).map((link) => ({ path: joinPath(path, link.path), pin: link.pin })));
  }
  return reached;
}
