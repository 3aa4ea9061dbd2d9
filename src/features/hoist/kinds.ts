import type { HoistValue } from "../../core/config/hoist-values.js";
import { hoistBlameIgnoreRevs } from "./blame-ignore-revs.js";
import { hoistCodeowners } from "./codeowners.js";
import { hoistDependabot } from "./dependabot.js";
import { hoistMailmap } from "./mailmap.js";
import type { Hoister } from "./root-file.js";
import { hoistWorkflows } from "./workflows/hoist-workflows.js";
import { hoistWorkspaces } from "./workspaces/workspaces.js";

/** What each value of the `hoist` key does. */
export const HOISTERS: Record<HoistValue, Hoister> = {
  blameIgnoreRevs: hoistBlameIgnoreRevs,
  codeowners: hoistCodeowners,
  dependabot: hoistDependabot,
  mailmap: hoistMailmap,
  workflows: hoistWorkflows,
  workspaces: hoistWorkspaces,
};
