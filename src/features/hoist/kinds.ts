import type { HoistValue } from "../../core/config/hoist-values.js";
import { hoistDependabot } from "./dependabot/dependabot.js";
import { hoistWorkspaces } from "./ecosystems/hoist-workspaces.js";
import { hoistGitlabCi } from "./gitlab/hoist-gitlab-ci.js";
import { hoistBlameIgnoreRevs } from "./lists/blame-ignore-revs.js";
import { hoistCodeowners } from "./lists/codeowners.js";
import { hoistMailmap } from "./lists/mailmap.js";
import type { Hoisted, RootFile } from "./model/root-file.js";
import type { Tip } from "./model/tip.js";
import { hoistWorkflows } from "./workflows/hoist-workflows.js";

/** Each gets the files that the values before it have generated. CODEOWNERS comes last, as it gives those their owners. */
const HOISTERS: Record<HoistValue, (tip: Tip, generated: readonly RootFile[]) => Promise<Hoisted>> = {
  blameIgnoreRevs: hoistBlameIgnoreRevs,
  dependabot: hoistDependabot,
  gitlabCi: hoistGitlabCi,
  mailmap: hoistMailmap,
  workflows: hoistWorkflows,
  workspaces: hoistWorkspaces,
  codeowners: hoistCodeowners,
};

/** What the values of the `hoist` key give, in the order of their names. It writes nothing. */
export async function generateRootFiles(tip: Tip): Promise<Hoisted[]> {
  const results = new Map<HoistValue, Hoisted>();
  for (const value of Object.keys(HOISTERS) as HoistValue[]) {
    const generated = [...results.values()].flatMap(({ files }) => files);
    if (tip.config.hoist.includes(value)) results.set(value, await HOISTERS[value](tip, generated));
  }
  return [...results.keys()].sort().map((value) => results.get(value)!);
}
