// What the checklist says about workflows.

import type { TodoItem } from "../../../core/report/report.js";
import { quote } from "../../../lib/text/display.js";
import type { YamlPath } from "../yaml/yaml-file.js";

/** The most items for one file: more than a person would work through. It keeps an odd file from flooding the report. */
export const MAX_ITEMS = 100;

export interface Note extends Pick<TodoItem, "code" | "message" | "next"> {
  /** One step deals with all its occurrences, so only the first in a file is listed. */
  readonly once?: boolean;
}

/** Ends the work on a file that cannot be moved safely. The message is the rest of a sentence about the file. */
export class Unmovable extends Error {
  constructor(
    message: string,
    readonly at: YamlPath = [],
  ) {
    super(message);
  }
}

const note =
  (code: string, once = false) =>
  (message: string, next: string): Note => ({ code, message, next, once });
const trigger = note("workflow-trigger");
const step = note("workflow-step");
const action = note("workflow-action", true);
const setting = note("workflow-setting", true);

export const NOTES = {
  sharedEvent: (event: string) =>
    trigger(
      `GitHub has no path filter for the ${quote(event)} event, so it starts this workflow for other projects too.`,
      'If that is not wanted, give the jobs an "if" in the root workflow.',
    ),
  sharedTags: trigger(
    "Another repo's tags may have the same form as this one's, and would start this workflow.",
    'Narrow the filter in the root workflow, or merge with a "tagName" that has {name} in it.',
  ),
  unguardedJob: trigger(
    "This job also runs for the tags of other projects, because its condition could not be extended.",
    "Add a test of the tag's prefix to it in the root workflow.",
  ),
  unknownWorkflowRun: trigger(
    "This waits for a workflow that is not one of those generated for this repo.",
    'Give that workflow\'s new name under "workflows" in the root workflow.',
  ),
  otherRefNames: trigger(
    'The filters follow "branchName" and "tagName", but some of the repo\'s refs have other names, as from a hook.',
    "Check the branch and tag filters in the root workflow.",
  ),
  rootFilters: (event: string, filters: string) =>
    trigger(
      "This workflow of the repo at the root is left as it is, and its filters do not account for the new ref names and folders.",
      `Set on.${event} to ${filters}.`,
    ),

  unknownAction: (name: string) =>
    action(
      `It is not known which paths ${quote(name)} reads, and actions start at the root of the monorepo.`,
      "If it uses the project's files, point its inputs at the folder in the root workflow.",
    ),
  localAction: step(
    "This local action starts at the root of the monorepo, and what it does was not changed.",
    "Make it, and any path among its inputs, use the project's folder.",
  ),
  remoteWorkflow: (name: string) =>
    action(
      `The steps of ${quote(name)} run at the root of the monorepo.`,
      "If it uses the project's files, pass it the folder, or copy its steps into the root workflow.",
    ),
  onePerRepository: (name: string) =>
    action(
      `${quote(name)} publishes under the repository's name, which all projects now share.`,
      "Set that up for the monorepo, and keep the projects apart there.",
    ),
  wholeRepositoryStep: step(
    "This workflow is kept once for the whole monorepo, so this step runs at its root.",
    "Make the step cover the folders that need it.",
  ),
  wholeRepositoryConfig: step(
    "This workflow is kept once for the whole monorepo, but the paths in its config file start at one project's folder.",
    "Write one config file for the monorepo, and name it in the root workflow.",
  ),
  botForAll: step(
    "This workflow is kept once for the whole monorepo, so it now approves or merges the updates of every project.",
    "Make sure that all teams want that, or limit it to the folders of those that do.",
  ),
  droppedCopy: (path: string) =>
    action(
      `This workflow is about the whole repository, so only ${quote(path)} is kept, and that has other settings or steps.`,
      "Bring over what you still want into the root workflow.",
    ),

  unmovedPath: step(
    "This path was not changed, because it is not certain where it leads.",
    "If it is relative to the old repository, put the project's folder in front of it in the root workflow.",
  ),
  checkoutPath: step(
    "This checkout now holds the whole monorepo, so the project is one folder further down.",
    "Add the project's folder wherever a script or an unknown action names this path.",
  ),
  conditionalCheckout: step(
    "If this checkout is skipped, the project's folder is missing, and the scripts after it cannot start.",
    'Give those that must run anyway "working-directory: ." in the root workflow.',
  ),
  workspaceRoot: step(
    "This names the root of the repository, which is no longer the project's folder.",
    "Add the folder to it.",
  ),
  oldRepository: step(
    "This names a repository, which may be one of those that were merged.",
    "If so, name the monorepo instead.",
  ),
  oldOwner: step(
    "This tests who owns the repository, so it turns jobs off if the monorepo has another owner.",
    "If it does, put the new owner here.",
  ),
  repositoryName: step(
    "This takes a name from the repository's name, so it now gets the monorepo's name, as it does in other projects.",
    "Spell out the project's own name, so that no project overwrites another's image or file.",
  ),
  goWorkspace: step(
    "The go command refuses -mod=mod in a workspace, and does not use a module's own vendor folder there.",
    "Set GOWORK=off for this step, or leave the flag or the command out.",
  ),
  workflowName: step(
    "This names a workflow, and the repo's workflows now have its name in front of their names and files.",
    "Use the new name.",
  ),
  gitPath: step(
    "Git takes a path after a colon from the root of the monorepo, and not from the project's folder.",
    'Start the path with "./".',
  ),
  refName: step(
    "This uses the name of a branch or tag, and those have changed: a tag's name now has the repo's prefix.",
    "Where the old name or a version is meant, strip the prefix.",
  ),
  gitTags: step(
    "This reads or makes git tags, and those of all projects are now in one repository.",
    'Keep it to the project\'s own prefix, as with "git describe --match".',
  ),
  preCommit: step(
    "pre-commit changes to the root of the monorepo, and finds no config there.",
    'Combine the configs at the root, or add "--config .pre-commit-config.yaml" and limit its hooks to the folder.',
  ),
  lockFile: step(
    "This needs a lock file, and a workspace has only one, at its root.",
    "Install once at the root, and commit the lock file.",
  ),
  npmConfig: step(
    '"npm config" fails in a member of a workspace.',
    "Add --no-workspaces to it, or set an npm_config_* variable.",
  ),
  npmLs: step(
    '"npm ls" prints a different format in a workspace, so a step that reads it may skip work without failing.',
    'Check what reads it. "npm pkg get" or "npm query" may do instead.',
  ),
  npmVersion: step(
    '"npm version" makes no commit and no tag in a member of a workspace.',
    "Commit and tag in the script, with the project's prefix.",
  ),
  nodeModules: step(
    "A workspace installs most packages in the root node_modules, which this path may miss.",
    "Cache the package manager's own folder instead.",
  ),
  cacheWithoutCheckout: step(
    "Nothing is checked out here, so this path stays, and misses a cache that a step saved from the project's folder.",
    "If the two share a cache, put the project's folder in front of this path.",
  ),
  oldNode: action(
    "This workflow uses a Node.js older than 15, whose npm knows no workspaces and installs the monorepo's other packages from the registry.",
    "Drop those versions, or accept that they test against published packages.",
  ),
  cargoWorkspace: step(
    "In a Cargo workspace, --workspace means all projects, and target/ is at the root.",
    "Name the project's crates with -p, and correct any path to target/.",
  ),

  secret: (name: string) =>
    setting(`This needs ${name}, which is stored with the old repository.`, "Add it in the monorepo's settings."),
  environment: (name: string) =>
    setting(
      `This needs the environment ${quote(name)}, which is stored with the old repository.`,
      "Create it in the monorepo with its secrets and rules. Projects that use one name share it.",
    ),
  trustedPublisher: setting(
    "This job logs in with an OpenID Connect token, which names the repository and the workflow's file.",
    "Register the monorepo and the new file name with the service, as a trusted publisher or the like.",
  ),
} satisfies Record<string, Note | ((...details: string[]) => Note)>;
