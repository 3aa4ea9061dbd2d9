import { joinPath } from "../../../../lib/text/paths.js";
import type { Tip } from "../../model/tip.js";
import type { Command, CommandPlace, Commands } from "../../packages/commands.js";
import { asString, asTable } from "../../packages/read-data.js";
import type { Membership } from "./npm-members.js";
import { managerIn } from "./package-manager.js";
import { type NpmPackages, PNPM_WORKSPACE } from "./read-npm.js";

/** The script `test`, or else `build`. "npm init" writes a test script that only fails. */
export function findNpmCommands(
  tip: Tip,
  { packages }: NpmPackages,
  { owner: { dir } }: CommandPlace,
  workspace: Membership,
): Commands | undefined {
  const top = packages.find((each) => each.dir === dir);
  const scripts = asTable(top?.data.scripts);
  const script = ["test", "build"].find((name) => /^(?!.*no test specified)./s.test(asString(scripts[name])));
  if (!top) return undefined;

  const isMember = workspace.members.includes(top) && dir !== "";
  const manager = isMember ? workspace.manager : (managerIn(tip, dir, packages) ?? "npm");
  const test: Command[] = script ? [{ dir, words: [manager, "run", script] }] : [];
  if (isMember || dir === "") return { workspaceSetup: install(tip, manager, ""), setup: [], test };
  return { setup: [install(tip, manager, dir)], test };
}

function install({ files }: Tip, manager: string, dir: string): Command {
  if (manager === "npm") return { dir, words: ["npm", "install", "--no-audit", "--no-fund"] };
  // pnpm would climb to the root, install that workspace, and succeed.
  if (manager === "pnpm" && files.has(PNPM_WORKSPACE) && !files.has(joinPath(dir, PNPM_WORKSPACE)))
    return { dir, words: ["pnpm", "install", "--ignore-workspace"] };
  // In CI, Yarn 2 and later refuse to write even a first lock file.
  const isFirst = manager === "yarn" && !files.has(joinPath(dir, "yarn.lock"));
  return { dir, words: [manager, "install"], env: isFirst ? { YARN_ENABLE_IMMUTABLE_INSTALLS: "false" } : {} };
}
