// What the checklist says about GitLab's pipelines.

import { printable } from "../../../lib/text/display.js";
import { actionNote, type Note, noteMaker, stepNote } from "../model/signs.js";

/** Set for a schedule or a manual run, it limits the pipeline to one project. */
export const PROJECT_VARIABLE = "ONLY_PROJECT";

const trigger = noteMaker("workflow-trigger");
const setting = noteMaker("workflow-setting", true);

export const NOTES = {
  foreignInclude: {
    ...actionNote(
      "What this includes was not read or changed. Its paths start at the root of the monorepo, and its rules see the new ref names and a child pipeline.",
      'Copy it into the project and include it with "local". Otherwise check its scripts, and that the root job\'s rules agree with any "workflow" in it.',
    ),
    once: false,
  },
  refCondition: trigger(
    "This tests the name of a branch or tag in a way that may not fit the new names.",
    "Correct it in the root copy.",
  ),
  sharedTags: trigger(
    "Another repo's tags may have the same form as this one's, and would start this pipeline.",
    'Narrow the rules of its job at the root, or merge with a "tagName" that has {name} in it.',
  ),
  otherRefNames: trigger(
    'The rules follow "branchName" and "tagName", but some of the repo\'s refs have other names, as from a hook.',
    "Check the rules of its job at the root, and those in the root copy.",
  ),
  noMergeRequests: trigger(
    "This pipeline runs only for branches, but another project's runs for merge requests. A merge request that changes both shows only the other's result.",
    'Give it "workflow: rules" that take merge requests, and check the rules of its jobs.',
  ),
  emptyMergeRequests: trigger(
    "A merge request now gets a pipeline even if the rules leave out all these jobs, and shows that in place of its branch's.",
    "Have one job run for every merge request.",
  ),
  workflowVariables: trigger(
    "The root job tests these rules too, and passes on the variables in them. Those then win over the values in jobs and in the settings.",
    'If anything sets them to another value, take them out of the "variables" of its job at the root.',
  ),
  regexp: trigger(
    "This pattern is still matched against paths from the root.",
    "Put the project's folder in it in the root copy.",
  ),

  unreadRoot: trigger(
    "This pipeline could not be read, so it was not searched for the old names of branches and tags.",
    "Check its rules and scripts for them.",
  ),
  rootCondition: (moved: string) =>
    stepNote("This has the old name of a branch or tag, and the file is not generated.", `Write ${printable(moved)}`),

  projectDir: stepNote(
    "CI_PROJECT_DIR is the root of the monorepo, and no longer the project's folder.",
    "Add the folder to it.",
  ),
  projectName: stepNote(
    "This uses the name, ID or registry of the GitLab project, which all repos now share.",
    "In a test, put the monorepo's. In the name of an image or a package, add the repo's own, so that none overwrites another's.",
  ),
  pipelineSource: stepNote(
    'In a child pipeline, CI_PIPELINE_SOURCE is always "parent_pipeline".',
    "Use ROOT_PIPELINE_SOURCE.",
  ),
  environmentName: stepNote(
    "The environment's name now has the repo's name in front.",
    "Where the old name is meant, spell it out.",
  ),
  pipelineNumber: stepNote(
    "CI_PIPELINE_IID starts again at 1 in the monorepo, and counts the pipelines of all repos.",
    "Where it is a version or a build number, add the old project's last one to it.",
  ),
  rootVariable: stepNote(
    "This variable says how the root pipeline was started, and a child pipeline may not have it.",
    "Test ROOT_PIPELINE_SOURCE, or a variable that the schedule or the trigger sets.",
  ),
  clonePath: stepNote(
    "The whole monorepo is cloned there, so the project is in a folder below that path.",
    "Add the folder wherever a script relies on the path.",
  ),
  unmovedPath: stepNote(
    "This path was not changed, because it is not certain where its variable leads.",
    "If it is relative to the old repository, put the project's folder in front of it in the root copy.",
  ),
  pages: stepNote(
    "GitLab Pages serves one site for a project, and looks for it at the root of the monorepo.",
    'Give this job "pages: publish" with the folder in front, and a "path_prefix" if other repos have sites too.',
  ),
  release: stepNote(
    "This release is made in the monorepo, where tags have new names and paths start at the root.",
    'Check its "tag_name", and put the folder in front of a "description" that is a file.',
  ),
  steps: stepNote(
    "These steps start at the root of the monorepo.",
    "Have them change to the project's folder in the root copy.",
  ),
  submodules: stepNote(
    "These paths start at the root of the monorepo.",
    "Put the project's folder in front of each in the root copy.",
  ),
  reportPaths: stepNote(
    "GitLab takes the paths inside this report from the root of the monorepo, so it may mark the wrong files, or none.",
    "Have the tool write paths that start with the project's folder.",
  ),
  otherPipeline: stepNote(
    "This reaches another project or pipeline, which may have been merged too, or may not admit the monorepo.",
    "Check the project, the ref and the paths that it names.",
  ),
  generatedPipeline: stepNote(
    "The pipeline that this starts was not read or changed, so its jobs start at the root of the monorepo.",
    "Have its scripts change to the project's folder, and put that in front of its paths.",
  ),
  tooDeep: stepNote(
    "This would now be a third level of child pipelines, and GitLab allows two.",
    "Move its jobs into this pipeline.",
  ),

  variable: (name: string) =>
    setting(
      `The pipeline's files do not set ${name}, so it may be stored with the old project.`,
      "If so, add it in the monorepo's CI/CD settings. Projects that use one name share it.",
    ),
  environment: setting(
    "Environments now have the repo's name in front, and their settings stayed with the old project.",
    'Protect them and scope their variables under the new names. GitLab guesses the tier from the name, so set "deployment_tier".',
  ),
  identity: setting(
    "This job logs in with a token that names the GitLab project.",
    "Register the monorepo with the service.",
  ),
  coverage: setting(
    "GitLab does not count a child pipeline's coverage figure in merge requests, badges and approval rules.",
    "If you rely on those, have the script fail below your limit.",
  ),
  prefilled: setting(
    "The form for a new pipeline no longer offers this variable, as it shows only those of the root file.",
    "Enter it by hand there, and it reaches this pipeline.",
  ),
  schedule: (label: string) =>
    setting(
      "Schedules stayed with the old project, and one in the monorepo starts the pipelines of all repos.",
      `Create them again, with the variable ${PROJECT_VARIABLE} set to ${label}.`,
    ),
} satisfies Record<string, Note | ((...details: string[]) => Note)>;
