import { joinPath } from "../../../lib/text/paths.js";
import type { Project } from "../model/tip.js";
import { asList, asMap, asText, type YamlMap, type YamlValue } from "../yaml/yaml-file.js";
import { actionOf, allStepsOf, eventsOf, jobsOf, stepsOf, usesLocal } from "./parts.js";

/** Actions that look at a whole repository, or at its issues, each with the input that names its config file, if any. */
export const WHOLE_REPOSITORY_ACTIONS = new Map<string, { config?: string; fallback?: string }>([
  ["actions/dependency-review-action", { config: "config-file" }],
  ["actions/first-interaction", {}],
  ["actions/labeler", { config: "configuration-path", fallback: ".github/labeler.yml" }],
  ["actions/stale", {}],
  ["amannn/action-semantic-pull-request", {}],
  ["dependabot/fetch-metadata", {}],
  ["dessant/lock-threads", {}],
  ["github/codeql-action/init", { config: "config-file" }],
  ["ossf/scorecard-action", {}],
  ["zizmorcore/zizmor-action", { config: "config" }],
]);

/**
 * What a workflow is for, if each of its jobs is about the whole repository. Copies differ in names and pins, so they are
 * told by their actions. CodeQL's languages are part of it, so that none goes unscanned.
 */
export function purposeOf(workflow: YamlMap): string | undefined {
  const jobs = jobsOf(workflow).map(([, job]) => job);
  const actions = jobs.map((job) => stepsOf(job).filter(isAboutRepository).map(actionOf));
  if (actions.some((list) => list.length === 0) || "workflow_call" in eventsOf(workflow)) return undefined;
  if (jobs.some(buildsProject)) return undefined;
  return [...new Set([...actions.flat(), ...jobs.flatMap(languagesOf)])].filter(Boolean).sort().join(" ");
}

/** Whether a workflow with the first purpose does all that one with the second does. */
export function covers(purpose: string, other: string): boolean {
  return other.split(" ").every((part) => purpose.split(" ").includes(part));
}

export function isAboutRepository(step: YamlMap): boolean {
  return WHOLE_REPOSITORY_ACTIONS.has(actionOf(step));
}

/** A job that also runs the project's own steps belongs to the project. A call of `gh` is no such step. */
function buildsProject(job: YamlMap): boolean {
  const isManual = JSON.stringify(job.strategy ?? "").includes('"manual"');
  const scripts = stepsOf(job).filter((step) => step.run && !isTemplateScript(step, isManual));
  return scripts.some(({ run }) => !/^gh /.test(asText(run))) || stepsOf(job).some(usesLocal);
}

/** CodeQL's template has a script that runs only for a manual build, and used to have one that left the merge commit. */
function isTemplateScript(step: YamlMap, isManual = false): boolean {
  return asText(step.run).trim() === "git checkout HEAD^2" || (!isManual && asText(step.if).includes("'manual'"));
}

function languagesOf(job: YamlMap): string[] {
  const matrix = asMap(asMap(job.strategy).matrix);
  const languages = stepsOf(job).flatMap((step) => {
    if (actionOf(step) !== "github/codeql-action/init") return [];
    const input = asText(asMap(step.with).languages);
    const key = /matrix\.([\w-]+)/.exec(input)?.[1];
    return key ? [matrix, ...asList(matrix.include)].flatMap((each) => asList(asMap(each)[key])) : input.split(",");
  });
  return languages.map(asText).map((name) => name.trim().replace(/^(javascript-)?typescript$/, "javascript"));
}

/** What these workflows use to get the repository, and to hand in their results. */
export const COMPANIONS =
  /^(actions\/(checkout|upload-artifact)|github\/codeql-action\/.*|step-security\/harden-runner)$/;

/** That in which two copies can differ in what they do: the inputs of their main actions, and any further steps. */
export function settingsOf(workflow: YamlMap): YamlValue[] {
  return allStepsOf(workflow).flatMap((step): YamlValue[] => {
    const action = actionOf(step);
    const inputs = Object.entries(asMap(step.with)).filter(([name]) => !/^languages$|token$/.test(name));
    if (isAboutRepository(step)) return [Object.fromEntries(inputs)];
    if (COMPANIONS.test(action) || isTemplateScript(step)) return [];
    return [[action, asText(step.run), asText(step.if), Object.fromEntries(inputs)]];
  });
}

/** The input that names a step's config file, with that file's new path, if the project has it. */
export function configOf(step: YamlMap, { dir, files }: Project): YamlMap | undefined {
  const { config: input, fallback } = WHOLE_REPOSITORY_ACTIONS.get(actionOf(step)) ?? {};
  const path = input && (asText(asMap(step.with)[input]) || fallback)?.replace(/^\.\//, "");
  // The labeler asks GitHub for its file by path, and the others take one without `./` for another repository.
  return path && files.includes(path) ? { [input]: (fallback ? "" : "./") + joinPath(dir, path) } : undefined;
}
