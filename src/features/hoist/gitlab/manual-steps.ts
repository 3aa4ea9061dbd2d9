import type { Note, Sign } from "../model/signs.js";
import { noteLines } from "../workflows/manual-steps.js";
import { NOTES as WORKFLOW_NOTES } from "../workflows/notes.js";
import { signsFor } from "../workflows/signs.js";
import type { SourceFile } from "../workflows/source-file.js";
import { scalarsIn, type YamlMap, type YamlPath } from "../yaml/yaml-file.js";
import type { Move } from "./move.js";
import { NOTES } from "./notes.js";

/** Each is tested against the keys that lead to a value, joined by slashes. The note goes to the end of the match. */
const KEYS: readonly (readonly [RegExp, Note])[] = [
  [/^pages(?=\/)|^[^/]*\/(pages|publish)(?=\/|$)/, NOTES.pages],
  [/^[^/]*\/release(?=\/)/, NOTES.release],
  [/^[^/]*\/run(?=\/)/, NOTES.steps],
  [/^[^/]*\/environment(?=\/|$)/, NOTES.environment],
  [/^[^/]*\/(id_tokens|secrets|identity)(?=\/|$)/, NOTES.identity],
  [/^[^/]*\/(trigger(\/project)?|needs\/(\d+\/)?(project|pipeline))$/, NOTES.otherPipeline],
  [/^[^/]*\/trigger\/include\/(\d+\/)?(artifact|project|template|remote|component)$/, NOTES.generatedPipeline],
  [/\/(changes|exists)\/regexp$/, NOTES.regexp],
  [/\/reports\/(codequality|coverage_report|sast|sarif|\w+_scanning|secret_detection)(?=\/|$)/, NOTES.reportPaths],
  [/\/GIT_SUBMODULE_PATHS$/, NOTES.submodules],
  [/\/GIT_CLONE_PATH$/, NOTES.clonePath],
  [/^[^/]*\/coverage$/, NOTES.coverage],
  [/^variables\/[^/]*\/description$/, NOTES.prefilled],
];

/** The names of refs are right in a condition once it is moved, and any text will do in a label. */
export const CONDITION = /\/(if|(only|except)(\/(refs|variables))?(\/\d+)?)$/;
export const LABEL =
  /(^|\/)cache\/|\/(artifacts\/name|environment(\/name)?|resource_group|release\/(tag_name|name|description))$|^workflow\/name$/;
const MOVED_PATH = /(^|\/)(variables|artifacts|cache)\//;
/** A list in a hidden key may be a piece of a script. */
export const SCRIPT = /(^|\/)((before_|after_)?script|pre_get_sources_script)(\/|$)|^\.[^/]*(\/[^/]+)?\/\d+$/;

const variable = (names: string): RegExp => new RegExp(String.raw`(\$\{?([Ee]nv:)?|%)(${names})\b`);
const PROJECT_NAME = variable(
  "CI_REGISTRY_IMAGE|CI_PAGES_URL|CI_(MERGE_REQUEST_(SOURCE_)?)?PROJECT_(ID|NAME|NAMESPACE|PATH|PATH_SLUG|TITLE|URL)",
);
const PROJECT_DIR = variable("CI_PROJECT_DIR");
export const REF_NAME: Sign = {
  pattern: variable("CI_COMMIT_(TAG|BRANCH|REF_NAME|REF_SLUG)|CI_BUILD_(TAG|REF_NAME|REF_SLUG)"),
  note: WORKFLOW_NOTES.refName,
};
const NAMES: readonly Sign[] = [
  REF_NAME,
  // Passing such a name on is right. Only a test of it goes wrong.
  { pattern: /_(SOURCE|TARGET)_BRANCH_NAME[}"]{0,2} {1,9}([=!]=|=~?|in\b)/, note: WORKFLOW_NOTES.refName },
  { pattern: variable("CI_PIPELINE_SOURCE"), note: NOTES.pipelineSource },
];
/** No condition is edited for these. */
const VALUES: readonly Sign[] = [
  { pattern: PROJECT_NAME, note: NOTES.projectName },
  { pattern: variable("CI_ENVIRONMENT_(NAME|SLUG)"), note: NOTES.environmentName },
  { pattern: variable("CI_PIPELINE_IID"), note: NOTES.pipelineNumber },
  {
    pattern: variable("CI_PIPELINE_(TRIGGERED|SCHEDULE_DESCRIPTION)|CI_TRIGGER_SHORT_TOKEN"),
    note: NOTES.rootVariable,
  },
];
const PROVIDED =
  /^(CI|(CI|GITLAB|RUNNER|BASH)_\w+|HOME|PATH|PWD|OLDPWD|USER|UID|SHELL|HOSTNAME|RANDOM|TMPDIR|IFS|OSTYPE|PIPESTATUS|LASTEXITCODE)$/;

/** Lists what a person must look at in one file. `config` is what all files of the old pipeline come to. */
export function noteManualSteps(
  source: SourceFile,
  config: YamlMap,
  doubts: ReadonlyMap<string, Note>,
  move: Move,
): void {
  const target = { file: source.yaml, note: source.note };
  const signs = signsFor(move);
  const assigned = new Set(
    JSON.stringify(config)
      .replaceAll("\\n", " ")
      .match(/\b[A-Z]\w*(?==)|(?<=\b(for|read( -r)?) )[A-Z]\w*/g),
  );
  for (const [path, value] of scalarsIn(source.copy())) {
    if (path.includes("!reference")) continue;
    const keys = keysOf(path);
    for (const [pattern, note] of [
      ...KEYS,
      ...(move.wasChild ? [[/^[^/]*\/trigger\/include/, NOTES.tooDeep] as const] : []),
    ]) {
      const match = pattern.exec(keys);
      if (match) source.note(path.slice(0, keys.slice(0, match.index + match[0].length).split("/").length), note);
    }
    if (typeof value !== "string") continue;
    const look = (pattern: RegExp, note: Note): void => {
      const hasSign = (line: string): boolean => pattern.test(line);
      if (value.split("\n").some((line) => !/^\s*#/.test(line) && hasSign(line)))
        noteLines(path, hasSign, note, target);
    };
    if (doubts.has(value)) source.note(path, doubts.get(value)!);
    if (CONDITION.test(keys)) look(/^schedules$|["'/(|]schedule\b/, NOTES.schedule(move.label));
    for (const { pattern, note } of LABEL.test(keys) ? [] : VALUES) look(pattern, note);
    if (!MOVED_PATH.test(keys)) look(PROJECT_DIR, NOTES.projectDir);
    for (const { pattern, note } of CONDITION.test(keys) || LABEL.test(keys) ? [] : NAMES) look(pattern, note);
    for (const { pattern, note, key } of SCRIPT.test(keys) ? signs : [])
      if (key?.test("run") ?? true) look(pattern, note);
    for (const { movedCache } of /(^|\/)(cache|artifacts)\/(\d+\/)?paths\//.test(keys) ? move.workspaces : [])
      if (movedCache) look(movedCache.pattern, movedCache.note);
    for (const name of new Set(value.match(/(?<=\$\{?)[A-Z][A-Z\d_]+\b/g)?.slice(0, 100)))
      if (!PROVIDED.test(name) && !move.variables.has(name) && !assigned.has(name))
        look(variable(name), NOTES.variable(name));
  }
}

export function keysOf(path: YamlPath): string {
  return path.map((key) => String(key).replaceAll("/", " ")).join("/");
}
