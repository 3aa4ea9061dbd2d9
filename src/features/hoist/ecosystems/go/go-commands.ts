import { isWithin, joinPath } from "../../../../lib/text/paths.js";
import type { Tip } from "../../model/tip.js";
import type { Command, CommandPlace, Commands } from "../../packages/commands.js";
import type { Found } from "../../packages/package.js";
import type { GoModule } from "./read-go.js";

/** `./...` stops at the next module, so each gets its own command. A module with no code makes "go test" fail. */
export function findGoCommands(_: Tip, { packages }: Found<GoModule>, { owner }: CommandPlace): Commands | undefined {
  const modules = packages.filter((each) => each.owner === owner);
  const withCode = new Set(
    owner.files.filter((path) => path.endsWith(".go")).map((path) => innermost(modules, joinPath(owner.dir, path))),
  );
  const test = modules
    .filter((each) => withCode.has(each))
    .map(({ dir }): Command => ({ dir, words: ["go", "test", "./..."] }));
  return test.length > 0 ? { setup: [], test } : undefined;
}

function innermost(modules: readonly GoModule[], file: string): GoModule | undefined {
  return modules.filter(({ dir }) => isWithin(file, dir)).sort((a, b) => b.dir.length - a.dir.length)[0];
}
