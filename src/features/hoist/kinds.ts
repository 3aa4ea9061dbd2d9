import type { HoistValue } from "../../core/config/hoist-values.js";
import { hoistDependabot } from "./dependabot.js";
import { hoistWorkspaces } from "./ecosystems/hoist-workspaces.js";
import { hoistBlameIgnoreRevs } from "./lists/blame-ignore-revs.js";
import { hoistCodeowners } from "./lists/codeowners.js";
import { hoistMailmap } from "./lists/mailmap.js";
import type { Hoisted } from "./model/root-file.js";
import type { Tip } from "./model/tip.js";
import { hoistWorkflows } from "./workflows/hoist-workflows.js";

/** What each value of the `hoist` key does. None of them writes anything. */
export const HOISTERS: Record<HoistValue, (tip: Tip) => Promise<Hoisted>> = {
  blameIgnoreRevs: hoistBlameIgnoreRevs,
  codeowners: hoistCodeowners,
  dependabot: hoistDependabot,
  mailmap: hoistMailmap,
  workflows: hoistWorkflows,
  workspaces: hoistWorkspaces,
};
