import type { Tip } from "../../model/tip.js";
import type { CommandPlace, Commands } from "../../packages/commands.js";
import type { Found } from "../../packages/package.js";
import type { Crate } from "./read-cargo.js";

/** A project that is a workspace has all its crates tested. In a member, `--workspace` would test all projects. */
export function findCargoCommands(
  _: Tip,
  { packages }: Found<Crate>,
  { owner: { dir } }: CommandPlace,
): Commands | undefined {
  const top = packages.find((each) => each.dir === dir);
  if (!top) return undefined;
  return { setup: [], test: [{ dir, words: ["cargo", "test", ...(top.workspace === dir ? ["--workspace"] : [])] }] };
}
