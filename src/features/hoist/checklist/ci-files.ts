import type { TodoItem } from "../../../core/report/report.js";
import { quote } from "../../../lib/text/display.js";
import { GITLAB_CI } from "../gitlab/hoist-gitlab-ci.js";
import { textAt, type Tip } from "../model/tip.js";
import { covers, purposeOf, WHOLE_REPOSITORY_ACTIONS } from "../workflows/whole-repository.js";
import { mapIn } from "../yaml/read-yaml.js";
import { findMoved, type MovedFile, namesFolder } from "../model/moved-files.js";

const WORKFLOW = /^\.(github|gitea|forgejo)\/workflows\/[^/]+\.ya?ml$/;
const OTHER_CI =
  /^((\.gitlab-ci|\.circleci\/config|\.travis|\.drone|\.cirrus|\.woodpecker|\.?appveyor|\.?azure-pipelines|bitbucket-pipelines|\.buildkite\/pipeline)\.ya?ml|Jenkinsfile)$/;

/** The CI files that no longer run, and that nothing at the root has taken over from. */
export async function findCiItems(tip: Tip, hasRootWorkflows: boolean): Promise<TodoItem[]> {
  const { hoist } = tip.config;
  const isHoisted = (path: string): boolean =>
    (path.startsWith(".github/") && hoist.includes("workflows")) || (path === GITLAB_CI && hoist.includes("gitlabCi"));
  const unmoved = findMoved(tip, (path) => (OTHER_CI.test(path) || WORKFLOW.test(path)) && !isHoisted(path));
  const rootWorkflows: Workflow[] = [];
  for (const path of unmoved.length > 0 ? tip.files : [])
    if (WORKFLOW.test(path)) rootWorkflows.push(await readWorkflow(tip, path));

  const items: TodoItem[] = [];
  for (const moved of unmoved) {
    const advice = WORKFLOW.test(moved.path)
      ? adviseOnWorkflow(moved, await readWorkflow(tip, moved.file), rootWorkflows)
      : adviseOnPipeline(moved, await textAt(tip, moved.path));
    if (advice) items.push({ code: "ci", repo: moved.project.name, file: moved.file, ...advice });
  }
  return hasRootWorkflows ? [...items, REQUIRED_CHECKS] : items;
}

const REQUIRED_CHECKS: TodoItem = {
  code: "settings",
  message:
    'Branch protection rules are not part of git and were not copied, and a required check stays pending when "paths" skips its workflow.',
  next: "Set up the rules again in the new repository, and require only checks that run on every pull request.",
};

interface Workflow {
  readonly path: string;
  readonly text: string;
  /** What it is for, if it is about the whole repository. */
  readonly purpose: string | undefined;
}

async function readWorkflow(tip: Tip, path: string): Promise<Workflow> {
  const text = await textAt(tip, path);
  // The YAML library takes a while to load, and most workflows show at a glance that they do not need it.
  const mayHavePurpose = [...WHOLE_REPOSITORY_ACTIONS.keys()].some((action) => text.includes(action));
  return { path, text, purpose: (mayHavePurpose && purposeOf(await mapIn(text))) || undefined };
}

type Advice = Pick<TodoItem, "message" | "next"> | undefined;

function adviseOnWorkflow({ project, path }: MovedFile, { purpose }: Workflow, atRoot: readonly Workflow[]): Advice {
  const cut = path.lastIndexOf("/") + 1;
  const [folder, name] = [path.slice(0, cut), path.slice(cut)];
  const orHoist = folder.startsWith(".github/") ? 'Add "workflows" to "hoist", or ' : "By hand, ";
  if (purpose !== undefined) {
    if (atRoot.some((other) => other.purpose !== undefined && covers(other.purpose, purpose))) return undefined;
    return {
      message: "This workflow no longer runs. It is about the whole repository, so one copy serves all folders.",
      next: `${orHoist}copy it to the root ${folder} once, and do not limit it to a folder.`,
    };
  }
  const isSuccessor = ({ path: other, text }: Workflow): boolean =>
    other === `${folder}${project.name}-${name}` ||
    (namesFolder(text, project.dir) && (other.endsWith(name) || isOnlyWorkflow));
  const isOnlyWorkflow = project.files.filter((each) => WORKFLOW.test(each)).length === 1;
  if (atRoot.some(isSuccessor)) return undefined;
  return {
    message: "This workflow is not at the root, so it no longer runs.",
    next: `${orHoist}copy it to the root ${folder} with the repo's name in front, and limit it to its folder.`,
  };
}

function adviseOnPipeline({ project: { dir }, path }: MovedFile, atRoot: string): Advice {
  if (namesFolder(atRoot, dir)) return undefined;
  if (path.startsWith(".gitlab-ci."))
    return {
      message: "GitLab reads only the root .gitlab-ci.yml, so this pipeline no longer runs.",
      next: `${path === GITLAB_CI ? "Add" : `Rename it to ${GITLAB_CI}, and add`} "gitlabCi" to "hoist".`,
    };
  return {
    message: "This CI file is not at the root, so it no longer runs.",
    next: `Bring its jobs into a root ${path}, and have them run in ${quote(dir)}.`,
  };
}
