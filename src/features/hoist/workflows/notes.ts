// What the checklist says about workflows.

import { quote } from "../../../lib/text/display.js";
import { actionNote, type Note, noteMaker, stepNote } from "../model/signs.js";
import type { YamlPath } from "../yaml/yaml-file.js";

/** The most items for one file: more than a person would work through. It keeps an odd file from flooding the report. */
export const MAX_ITEMS = 100;

/** Ends the work on a file that cannot be moved safely. The message is the rest of a sentence about the file. */
export class Unmovable extends Error {
  constructor(
    message: string,
    readonly at: YamlPath = [],
  ) {
    super(message);
  }
}

const trigger = noteMaker("workflow-trigger");
const setting = noteMaker("workflow-setting", true);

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
    actionNote(
      `It is not known which paths ${quote(name)} reads, and actions start at the root of the monorepo.`,
      "If it uses the project's files, point its inputs at the folder in the root workflow.",
    ),
  unknownInput: (input: string, action: string) =>
    stepNote(
      `The input ${quote(input)} of ${quote(action)} looks like a path, and was not changed.`,
      "If it starts at the root of the old repository, put the project's folder in front of it in the root workflow.",
    ),
  siteConfig: stepNote(
    "This edits the config of the site's generator at the root of the monorepo, where the build does not read it.",
    'Set "generator_config_file" to the file in the project\'s folder.',
  ),
  ownContext: stepNote(
    "The URL in this step's context now leads to the root of the monorepo.",
    'Add the project\'s folder to it, as in "#branch:folder".',
  ),
  bareOutput: stepNote(
    'One of this step\'s "outputs" may be a folder, which starts at the root of the monorepo.',
    "If so, put the project's folder in front of it in the root workflow.",
  ),
  sarifPaths: stepNote(
    "GitHub takes the paths inside this report from the root of the monorepo, so its alerts may name the wrong files.",
    "Have the scanner write absolute paths, or run it from the root.",
  ),
  bunfig: stepNote(
    "This writes its registries to a bunfig.toml at the root of the monorepo, and not to one in the project's folder.",
    "Put the registries in the project's own bunfig.toml.",
  ),
  hiddenCheckout: stepNote(
    "If this local action checks the repository out, the steps after it start at the root of the monorepo.",
    "If it does, give them the project's folder in the root workflow.",
  ),
  localAction: stepNote(
    "This local action starts at the root of the monorepo, and what it does was not changed.",
    "Make it, and any path among its inputs, use the project's folder.",
  ),
  remoteWorkflow: (name: string) =>
    actionNote(
      `The steps of ${quote(name)} run at the root of the monorepo.`,
      "If it uses the project's files, pass it the folder, or copy its steps into the root workflow.",
    ),
  onePerRepository: (name: string) =>
    actionNote(
      `${quote(name)} publishes under the repository's name, which all projects now share.`,
      "Set that up for the monorepo, and keep the projects apart there.",
    ),
  wholeRepositoryStep: stepNote(
    "This workflow is kept once for the whole monorepo, so this step runs at its root.",
    "Make the step cover the folders that need it.",
  ),
  wholeRepositoryConfig: stepNote(
    "This workflow is kept once for the whole monorepo, but the paths in its config file start at one project's folder.",
    "Write one config file for the monorepo, and name it in the root workflow.",
  ),
  botForAll: stepNote(
    "This workflow is kept once for the whole monorepo, so it now approves or merges the updates of every project.",
    "Make sure that all teams want that, or limit it to the folders of those that do.",
  ),
  droppedCopy: (path: string) =>
    actionNote(
      `This workflow is about the whole repository, so only ${quote(path)} is kept, and that has other settings or steps.`,
      "Bring over what you still want into the root workflow.",
    ),

  unmovedPath: stepNote(
    "This path was not changed, because it is not certain where it leads.",
    "If it is relative to the old repository, put the project's folder in front of it in the root workflow.",
  ),
  checkoutPath: stepNote(
    "This checkout now holds the whole monorepo, so the project is one folder further down.",
    "Add the project's folder wherever a script or an unknown action names this path.",
  ),
  conditionalCheckout: stepNote(
    "If this checkout is skipped, the project's folder is missing, and the scripts after it cannot start.",
    'Give those that must run anyway "working-directory: ." in the root workflow.',
  ),
  workspaceRoot: stepNote(
    "This names the root of the repository, which is no longer the project's folder.",
    "Add the folder to it.",
  ),
  oldRepository: stepNote(
    "This names a repository, which may be one of those that were merged.",
    "If so, name the monorepo instead.",
  ),
  oldOwner: stepNote(
    "This tests who owns the repository, so it turns jobs off if the monorepo has another owner.",
    "If it does, put the new owner here.",
  ),
  repositoryName: stepNote(
    "This takes a name from the repository's name, so it now gets the monorepo's name, as it does in other projects.",
    "Spell out the project's own name, so that no project overwrites another's image or file.",
  ),
  workflowName: stepNote(
    "This names a workflow, and the repo's workflows now have its name in front of their names and files.",
    "Use the new name.",
  ),
  gitPath: stepNote(
    "Git takes a path after a colon from the root of the monorepo, and not from the project's folder.",
    'Start the path with "./".',
  ),
  refName: stepNote(
    "This uses the name of a branch or tag, and those have changed: a tag's name now has the repo's prefix.",
    "Where the old name or a version is meant, strip the prefix.",
  ),
  gitTags: stepNote(
    "This reads or makes git tags, and those of all projects are now in one repository.",
    'Keep it to the project\'s own prefix, as with "git describe --match".',
  ),
  preCommit: stepNote(
    "pre-commit changes to the root of the monorepo, and finds no config there.",
    'Combine the configs at the root, or add "--config .pre-commit-config.yaml" and limit its hooks to the folder.',
  ),
  cacheWithoutCheckout: stepNote(
    "Nothing is checked out here, so this path stays, and misses a cache that a step saved from the project's folder.",
    "If the two share a cache, put the project's folder in front of this path.",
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
