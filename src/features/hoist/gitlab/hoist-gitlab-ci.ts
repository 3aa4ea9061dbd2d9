import type { TodoItem } from "../../../core/report/report.js";
import { quote } from "../../../lib/text/display.js";
import { joinPath } from "../../../lib/text/paths.js";
import { generatedComment, type Hoisted, type RootFile } from "../model/root-file.js";
import type { Note } from "../model/signs.js";
import { textAt, type Tip } from "../model/tip.js";
import { Names } from "../workflows/names.js";
import { Unmovable } from "../workflows/notes.js";
import { sharesTagNames } from "../workflows/own-tags.js";
import { type Placement, placementsOf } from "../workflows/placement.js";
import { explainsRefs } from "../workflows/ref-naming.js";
import { blockLines } from "../yaml/write-yaml.js";
import type { YamlMap } from "../yaml/yaml-file.js";
import { findEvents, MAYBE, MERGE_REQUEST, NEVER } from "./events.js";
import { movePipeline } from "./move-pipeline.js";
import { NOTES, PROJECT_VARIABLE } from "./notes.js";
import type { PipelineReader } from "./read-pipeline.js";
import { reviewRootPipeline } from "./root-source.js";
import { fillerJob, triggerJob, workflowVariables } from "./trigger-job.js";

export const GITLAB_CI = ".gitlab-ci.yml";
const FOLDER = ".gitlab/pipelines";
/** It has the trigger jobs where the root file belongs to people or to a source. */
const PROJECTS = `${FOLDER}/projects.yml`;

interface Child {
  readonly placement: Placement;
  readonly job: YamlMap;
  readonly files: readonly RootFile[];
  readonly runsForMergeRequests: boolean;
}

/** Makes each project's pipeline a child of one at the root, which is the only one that GitLab reads. */
export async function hoistGitlabCi(tip: Tip): Promise<Hoisted> {
  const items: TodoItem[] = [];
  const taken = [PROJECTS, ...tip.files].filter((path) => path.startsWith(`${FOLDER}/`));
  const [fileNames, labels] = [new Names(taken.map((path) => path.slice(FOLDER.length + 1))), new Names()];
  const children: Child[] = [];
  for (const found of await placementsOf(tip, ({ files }) => files.includes(GITLAB_CI))) {
    if (found.project.dir === "") {
      items.push(...(await reviewRootPipeline(GITLAB_CI, found, tip)));
      continue;
    }
    // The names of environments and resource groups must be in ASCII.
    const placement = { ...found, label: labels.take(found.label.replace(/[^\w.-]/g, "-")) };
    const { project, label } = placement;
    const newPath = (oldPath: string): string => {
      const stem = oldPath.replace(/^\.gitlab(-ci)?[./]|\.?ya?ml$/g, "").replace(/[^\w-]+/g, "-");
      return `${FOLDER}/${fileNames.take(`${label}-${stem}`, ".yml")}`;
    };
    try {
      children.push(await generateChild(placement, { tip, project, newPath, items }));
    } catch (error) {
      if (!(error instanceof Unmovable)) throw error;
      const message = `This pipeline ${error.message}, so it was left where it is, and does not run.`;
      const next = `Change that and run an update, or copy it to ${FOLDER}, adapt it by hand, and start it from the root ${GITLAB_CI}.`;
      items.push({ code: "ci", repo: project.name, file: joinPath(project.dir, GITLAB_CI), message, next });
    }
  }
  if (children.length === 0) return { files: [], items };

  for (const { placement, runsForMergeRequests } of children)
    if (!runsForMergeRequests && children.some((other) => other.runsForMergeRequests))
      items.push(pipelineItem(placement, NOTES.noMergeRequests));
  const path = tip.files.has(GITLAB_CI) ? PROJECTS : GITLAB_CI;
  if (path === PROJECTS && !(await textAt(tip, GITLAB_CI)).includes(PROJECTS)) items.push(NOT_INCLUDED);
  const jobs = children.map(
    ({ placement, job }) => `\n${blockLines({ [`${placement.label}-pipeline`]: job }).join("\n")}\n`,
  );
  const text = generatedComment(`the ${GITLAB_CI} of each folder`) + jobs.join("");
  return { files: [{ path, text }, ...children.flatMap(({ files }) => files)], items: [...items, SETTINGS] };
}

async function generateChild(placement: Placement, reader: PipelineReader): Promise<Child> {
  refuseOddNames(placement);
  const pipeline = await movePipeline(GITLAB_CI, placement, reader);
  const events = findEvents(pipeline, placement.config.defaultBranch);
  const request = events.find(({ condition, starts }) => condition === MERGE_REQUEST && starts !== NEVER);
  const main = pipeline.parts.at(-1)!;
  const filler = fillerJob(pipeline, events);
  if (filler) main.value = { ...main.value, "keep-pipeline-from-being-empty": filler };
  if (request?.hasJobs === MAYBE) main.source.note(1, NOTES.emptyMergeRequests);
  if (sharesTagNames(placement)) main.source.note(1, NOTES.sharedTags);
  if (!explainsRefs(placement)) main.source.note(1, NOTES.otherRefNames);
  if (Object.keys(workflowVariables(pipeline)).length > 0) main.source.note(["workflow"], NOTES.workflowVariables);

  const files: RootFile[] = [];
  for (const { source, path, value } of [...pipeline.parts, ...pipeline.childParts])
    files.push(await source.generate(path, value));
  const runsForMergeRequests = (request?.hasJobs ?? NEVER) !== NEVER;
  return { placement, job: triggerJob(pipeline, events, placement), files, runsForMergeRequests };
}

/** The folder goes into scripts and globs, and the refs' names into expressions, which have no escapes. */
function refuseOddNames({ project, naming, config }: Placement): void {
  if (!/^[\p{L}\p{N}_.@][\p{L}\p{N}_.@+/ -]*$/u.test(project.dir))
    throw new Unmovable("is in a folder whose name a shell or a pattern could act on");
  const marks = [naming.branches, naming.tags].flatMap((rule) => (rule ? [rule.prefix, rule.suffix] : []));
  const odd = [config.defaultBranch, ...marks].find((text) => /["'$]/.test(text));
  if (odd) throw new Unmovable(`would need ${quote(odd)} in its rules, where that cannot be written`);
}

function pipelineItem({ project }: Placement, { code, message, next }: Note): TodoItem {
  return { code, repo: project.name, file: joinPath(project.dir, GITLAB_CI), message, next };
}

const NOT_INCLUDED: TodoItem = {
  code: "root-file",
  file: GITLAB_CI,
  message:
    "This file was written by hand or belongs to a source at the root, so it is left alone, and starts no other repo's pipeline.",
  next: `Add "include: ${PROJECTS}" to it. Its "stages" must have "test", and its "workflow" then applies to all repos. Limit its own jobs to their files and tags.`,
};

const SETTINGS: TodoItem = {
  code: "settings",
  message:
    "GitLab's CI/CD variables, runners, schedules and protected branches and tags are not part of git and were not copied.",
  next: `Set them up in the monorepo, with the new ref names. Give each schedule the variable ${PROJECT_VARIABLE}, or it starts the pipelines of all repos. Turn off "Auto-cancel redundant pipelines", or a push for one repo can cancel another's pipeline on the default branch, and nothing starts that again.`,
};
