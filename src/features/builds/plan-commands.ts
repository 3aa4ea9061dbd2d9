import { join } from "node:path";
import type { Config, SourceConfig } from "../../core/config/config.js";
import type { Folder } from "../../core/folder.js";
import { entryKind, isRegularFile, listFiles } from "../../lib/git/objects/trees.js";
import type { Git } from "../../lib/git/run/git.js";
import { byName } from "../../lib/maps.js";
import { divideFiles, joinPath, nestingOf } from "../../lib/text/paths.js";
import { findPackages } from "../hoist/ecosystems/ecosystems.js";
import type { Project, Tip } from "../hoist/model/tip.js";
import type { Command, Commands } from "../hoist/packages/commands.js";
import { readText } from "../hoist/read-tip.js";

/** Only a command from the config is a `line` for the shell. */
export type Step = Command | { readonly dir: string; readonly line: string };

/** What to run for one project in one checkout. */
export interface ProjectPlan {
  readonly name: string;
  /** Run before any project's own steps, and once however many projects have them. */
  readonly shared: readonly Step[];
  /** Empty if nothing says how to test it. */
  readonly steps: readonly Step[];
  /** Folders to put first on the PATH. */
  readonly programs: readonly string[];
  readonly hasOwnSetup: boolean;
}

export interface CheckoutPlan {
  /** They fetch the submodules of each folder. A project may need another's, so all run, but only its own can fail it. */
  readonly submodules: readonly Step[];
  readonly projects: readonly ProjectPlan[];
}

export interface PlanInput {
  readonly config: Config;
  readonly git: Git;
  readonly commit: string;
  /** The projects in that commit. Those that have a `source` are tested. */
  readonly folders: readonly (Folder & { readonly source?: SourceConfig })[];
  /** The shell command that takes the place of installing the workspaces at the root. */
  readonly rootSetup?: string;
  readonly scratch: string;
}

/** Works out each project's commands from the config and the files of a commit. It runs none. */
export async function planCommands(input: PlanInput): Promise<CheckoutPlan> {
  const { config, git, commit, folders, scratch } = input;
  const entries = await listFiles(git, commit);
  const files = byName(entries.filter(isRegularFile));
  const nesting = nestingOf(folders);
  const filesIn = divideFiles(nesting, [...files.keys()]);
  const projects = folders.map(({ name, dir, source }): Project => {
    const history = { branch: "", refs: [], map: new Map() };
    return { name, dir, source, inner: nesting.get(dir)!, files: filesIn(dir), ...history };
  });
  const read: Tip["read"] = (path, maxBytes) => readText(git, files.get(path)?.id, maxBytes);
  // With nothing to hoist, a workspace is what the files at the root say, whoever wrote them.
  const tip: Tip = {
    config: { ...config, hoist: [] },
    projects,
    files: new Set(files.keys()),
    read,
    readCurrent: read,
  };

  const links = entries.flatMap(({ mode, name }) => (entryKind(parseInt(mode, 8)) === "submodule" ? name : []));
  const linksIn = divideFiles(nesting, files.has(".gitmodules") ? links : []);
  const submodules = new Map(
    [...new Set(["", ...nesting.keys()])].map((dir) => [dir, fetchSubmodules(dir, linksIn(dir))]),
  );

  const plans: ProjectPlan[] = [];
  for (const [index, owner] of projects.entries()) {
    if (!owner.source) continue;
    const shown: Commands[] = [];
    for (const [ecosystem, found] of await findPackages(tip)) {
      const commands = await ecosystem.findCommands(tip, found, { owner, scratch: join(scratch, String(index)) });
      if (commands) shown.push(commands);
    }
    const plan = planProject(owner.dir, owner.source, shown, input.rootSetup);
    plans.push({ ...plan, shared: [...submodules.get(owner.dir)!, ...plan.shared] });
  }
  return { submodules: [...submodules.values()].flat(), projects: plans };
}

/** Each key of the config takes the place of that part of what the folder has `shown`. With both, nothing else runs. */
export function planProject(
  dir: string,
  { name, setup, test }: Pick<SourceConfig, "name" | "setup" | "test">,
  shown: readonly Commands[],
  rootSetup: string | undefined,
): ProjectPlan {
  const used = shown.filter((each) => (test ? !setup : each.test.length > 0));
  const environments = used.flatMap(({ environment }) => environment ?? []);
  const tests = test ? [{ dir, line: test }] : used.flatMap((each) => each.test);
  const installs = setup ? [{ dir, line: setup }] : used.flatMap((each) => each.setup);
  const workspaces = setup ? [] : used.flatMap(({ workspaceSetup }) => workspaceSetup ?? []);
  return {
    name,
    shared: rootSetup ? [{ dir: "", line: rootSetup }] : workspaces,
    steps: tests.length > 0 ? [...environments.map(({ create }) => create), ...installs, ...tests] : [],
    programs: environments.map(({ programs }) => programs),
    hasOwnSetup: setup !== undefined,
  };
}

function fetchSubmodules(dir: string, paths: readonly string[]): Step[] {
  // Git's ban on local submodules guards against a repository's code, and that is about to be run anyway.
  const update = ["-c", "protocol.file.allow=always", "submodule", "update", "--init", "--recursive", "--"];
  const pathspecs = paths
    .map((path) => joinPath(dir, path))
    .map((path) => (/^:|[*?[\\]/.test(path) ? `:(literal)${path}` : path));
  return paths.length > 0 ? [{ dir: "", words: ["git", ...update, ...pathspecs] }] : [];
}
