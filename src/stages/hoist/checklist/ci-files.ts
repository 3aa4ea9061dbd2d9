import type { TodoItem } from "../../../report/report.js";
import { quote } from "../../../text/display.js";
import type { Tip } from "../root-file.js";
import { findMoved, type MovedFile, namesFolder, textAt } from "./moved-files.js";

const WORKFLOW = /^\.(github|gitea|forgejo)\/workflows\/[^/]+\.ya?ml$/;
const OTHER_CI =
  /^((\.gitlab-ci|\.circleci\/config|\.travis|\.drone|\.cirrus|\.woodpecker|\.?appveyor|\.?azure-pipelines|bitbucket-pipelines|\.buildkite\/pipeline)\.ya?ml|Jenkinsfile)$/;
const REPO_WIDE_ACTION =
  /\buses: *["']?(github\/codeql-action\/(?:init|analyze)|ossf\/scorecard-action|actions\/stale|dessant\/lock-threads|zizmorcore\/zizmor-action)@/;

/** The CI files that no longer run, and that nothing at the root has taken over from. */
export async function findCiItems(tip: Tip, hasRootWorkflows: boolean): Promise<TodoItem[]> {
  const isHoisted = (path: string): boolean =>
    path.startsWith(".github/") && tip.config.hoist.some((value: string) => value === "workflows");
  const rootWorkflows = new Map<string, string>();
  for (const path of tip.files) if (WORKFLOW.test(path)) rootWorkflows.set(path, await textAt(tip, path));

  const items: TodoItem[] = [];
  for (const moved of findMoved(tip, (path) => OTHER_CI.test(path) || (WORKFLOW.test(path) && !isHoisted(path)))) {
    const advice = WORKFLOW.test(moved.path)
      ? adviseOnWorkflow(moved, await textAt(tip, moved.file), rootWorkflows)
      : adviseOnPipeline(moved, await textAt(tip, moved.path));
    if (advice) items.push({ code: "ci", repo: moved.project.name, file: moved.file, ...advice });
  }
  return hasRootWorkflows ? [...items, REQUIRED_CHECKS] : items;
}

const REQUIRED_CHECKS: TodoItem = {
  code: "settings",
  message: 'Branch protection does not come along, and a required check stays pending when "paths" skips its workflow.',
  next: "Set up the rules again in the new repository, and require only checks that run on every pull request.",
};

type Advice = Pick<TodoItem, "message" | "next"> | undefined;

function adviseOnWorkflow({ project, path }: MovedFile, text: string, atRoot: ReadonlyMap<string, string>): Advice {
  const cut = path.lastIndexOf("/") + 1;
  const [folder, name] = [path.slice(0, cut), path.slice(cut)];
  const orHoist = folder.startsWith(".github/") ? 'Add "workflows" to "hoist", or ' : "By hand, ";
  const action = REPO_WIDE_ACTION.exec(text)?.[1];
  if (action) {
    if ([...atRoot.values()].some((other) => other.includes(`${action}@`))) return undefined;
    return {
      message: "This workflow no longer runs. It is about the whole repository, so one copy serves all folders.",
      next: `${orHoist}copy it to the root ${folder} once, and do not limit it to a folder.`,
    };
  }
  const isSuccessor = ([other, otherText]: [string, string]): boolean =>
    other === `${folder}${project.name}-${name}` ||
    (namesFolder(otherText, project.dir) && (other.endsWith(name) || isOnlyWorkflow));
  const isOnlyWorkflow = project.files.filter((each) => WORKFLOW.test(each)).length === 1;
  if ([...atRoot].some(isSuccessor)) return undefined;
  return {
    message: "This workflow is not at the root, so it no longer runs.",
    next: `${orHoist}copy it to the root ${folder} with the repo's name in front, and limit it to its folder.`,
  };
}

function adviseOnPipeline({ project: { dir }, path, file }: MovedFile, atRoot: string): Advice {
  if (namesFolder(atRoot, dir)) return undefined;
  if (path.startsWith(".gitlab-ci."))
    return {
      message: "GitLab reads only the root .gitlab-ci.yml, so this pipeline no longer runs.",
      next: `In the root file, add a job with "trigger: include:" for ${quote(file)} and "rules: changes:" for ${quote(`${dir}/**/*`)}. Its scripts start at the root, so have them change to the folder, and put the folder in front of its cache, artifact and include paths.`,
    };
  return {
    message: "This CI file is not at the root, so it no longer runs.",
    next: `Bring its jobs into a root ${path}, and have them run in ${quote(dir)}.`,
  };
}
