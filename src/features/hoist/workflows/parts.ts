// The parts of a workflow, whichever way they are written.

import { asList, asMap, asText, isMap, type YamlMap, type YamlPath, type YamlValue } from "../yaml/yaml-file.js";

export function eventsOf({ on }: YamlMap): YamlMap {
  return isMap(on) ? on : Object.fromEntries(asList(on).map((name) => [asText(name), null]));
}

export function jobsOf({ jobs }: YamlMap): [id: string, job: YamlMap][] {
  return Object.entries(asMap(jobs)).map(([id, job]) => [id, asMap(job)]);
}

export function stepsOf({ steps }: YamlMap): YamlMap[] {
  return placedSteps(steps, []).map(([step]) => step);
}

/** The steps of the list at a path, each with its own path. Those of a `parallel` group stand in for the group. */
export function placedSteps(steps: YamlValue | undefined, at: YamlPath): [step: YamlMap, at: YamlPath][] {
  return asList(steps).flatMap((step, index) => membersOf(asMap(step), [...at, index]));
}

export function membersOf(step: YamlMap, at: YamlPath): [step: YamlMap, at: YamlPath][] {
  return step.parallel ? placedSteps(step.parallel, [...at, "parallel"]) : [[step, at]];
}

export function allStepsOf(workflow: YamlMap): YamlMap[] {
  return jobsOf(workflow).flatMap(([, job]) => stepsOf(job));
}

/** What a step or a job uses, without its version, and in lower case as GitHub ignores case there. */
export function actionOf({ uses }: YamlMap): string {
  return asText(uses).trim().split("@")[0]!.toLowerCase();
}

export function usesLocal(step: YamlMap): boolean {
  return localUseOf(step) !== undefined;
}

/** For a step `./` starts at the workspace, and `$/` at the repository on GitHub, which need not be checked out. */
export function localUseOf({ uses }: YamlMap): { start: string; path: string } | undefined {
  const [, start, path = ""] = /^([.$]\/)\/*(.*)/s.exec(asText(uses).replaceAll("\\", "/")) ?? [];
  return start ? { start, path: path.replace(/\/$/, "") } : undefined;
}
