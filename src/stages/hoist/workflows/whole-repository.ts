import { asList, asMap, asText, type YamlMap, type YamlValue } from "../yaml/yaml-file.js";
import { parseUses } from "./known-actions.js";
import { eventsOf } from "./triggers.js";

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
  const jobs = Object.values(asMap(workflow.jobs)).map(asMap);
  const actions = jobs.map((job) => actionsOf(job).filter((action) => WHOLE_REPOSITORY_ACTIONS.has(action)));
  if (actions.some((list) => list.length === 0) || "workflow_call" in eventsOf(workflow)) return undefined;
  if (jobs.some(buildsProject)) return undefined;
  return [...new Set([...actions.flat(), ...jobs.flatMap(languagesOf)])].filter(Boolean).sort().join(" ");
}

/** Whether a workflow with the first purpose does all that one with the second does. */
export function covers(purpose: string, other: string): boolean {
  return other.split(" ").every((part) => purpose.split(" ").includes(part));
}

export function actionsOf(job: YamlMap): string[] {
  return stepsOf(job).map((step) => parseUses(asText(step.uses)).action);
}

/**
 * A job that also runs the project's own steps belongs to the project. The script of CodeQL's template, which runs only
 * for a manual build, is no such step unless that is asked for, and neither is a call of `gh`.
 */
function buildsProject(job: YamlMap): boolean {
  const isManual = JSON.stringify(job.strategy ?? "").includes('"manual"');
  return stepsOf(job).some(
    (step) =>
      asText(step.uses).startsWith("./") ||
      (step.run && !/^gh /.test(asText(step.run)) && (isManual || !asText(step.if).includes("'manual'"))),
  );
}

function languagesOf(job: YamlMap): string[] {
  const matrix = asMap(asMap(job.strategy).matrix);
  return stepsOf(job)
    .filter((step) => parseUses(asText(step.uses)).action === "github/codeql-action/init")
    .flatMap((step) => {
      const languages = asText(asMap(step.with).languages);
      const key = /matrix\.([\w-]+)/.exec(languages)?.[1];
      return key
        ? [matrix, ...asList(matrix.include)].flatMap((each) => asList(asMap(each)[key]))
        : languages.split(",");
    })
    .map((language) =>
      asText(language)
        .trim()
        .replace(/^(javascript-)?typescript$/, "javascript"),
    );
}

/** The inputs in which two copies can differ in what they do. */
export function settingsOf(workflow: YamlMap): YamlValue[] {
  return Object.values(asMap(workflow.jobs))
    .flatMap((job) => stepsOf(asMap(job)))
    .filter((step) => WHOLE_REPOSITORY_ACTIONS.has(parseUses(asText(step.uses)).action))
    .map((step) => Object.entries(asMap(step.with)).filter(([name]) => !/^languages$|token$/.test(name)))
    .map((inputs) => Object.fromEntries(inputs));
}

export function stepsOf(job: YamlMap): YamlMap[] {
  return asList(job.steps).map(asMap);
}
