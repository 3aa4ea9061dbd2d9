// The parts of a workflow, whichever way they are written.

import { asList, asMap, asText, isMap, type YamlMap } from "../yaml/yaml-file.js";

export function eventsOf({ on }: YamlMap): YamlMap {
  return isMap(on) ? on : Object.fromEntries(asList(on).map((name) => [asText(name), null]));
}

export function jobsOf({ jobs }: YamlMap): [id: string, job: YamlMap][] {
  return Object.entries(asMap(jobs)).map(([id, job]) => [id, asMap(job)]);
}

export function stepsOf({ steps }: YamlMap): YamlMap[] {
  return asList(steps).map(asMap);
}

export function allStepsOf(workflow: YamlMap): YamlMap[] {
  return jobsOf(workflow).flatMap(([, job]) => stepsOf(job));
}

/** What a step or a job uses, without its version, and in lower case as GitHub ignores case there. */
export function actionOf({ uses }: YamlMap): string {
  return asText(uses).trim().split("@")[0]!.toLowerCase();
}

export function usesLocal({ uses }: YamlMap): boolean {
  return asText(uses).startsWith("./");
}
