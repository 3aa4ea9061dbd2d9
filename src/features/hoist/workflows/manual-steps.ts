import type { Note } from "../model/signs.js";
import {
  asList,
  asMap,
  asText,
  lineOfOffset,
  nodeAt,
  scalarsIn,
  type YamlMap,
  type YamlPath,
} from "../yaml/yaml-file.js";
import { mapExpressions, splitExpressions } from "./expressions.js";
import { KNOWN_ACTIONS, parseUses } from "./known-actions.js";
import { MAX_ITEMS, NOTES } from "./notes.js";
import { isMerged, type Rewrite } from "./placement.js";
import { moveRefComparisons } from "./ref-comparisons.js";
import { signsFor } from "./signs.js";

const GITHUB_URL = /github\.com[/:]([\w.-]+\/[\w.-]+)/g;

/** Values that only label something, or keep it apart from others. Any text will do there. */
const LABELS = ["name", "run-name", "description", "concurrency", "group"];

/** Lists what a person must look at in a workflow or a composite action. `value` is that of the source's file. */
export function noteManualSteps(value: YamlMap, rewrite: Rewrite): void {
  const signs = signsFor(rewrite);
  for (const [path, text] of scalarsIn(value)) {
    if (typeof text !== "string") continue;
    const key = String(path.at(-1));
    noteSecrets(text, path, rewrite);
    const action = actionOfInput(path, rewrite);
    // The ref of a checkout is right as the event gives it.
    if (action === undefined ? LABELS.includes(key) : /^actions\/(checkout|cache)\b/.test(action)) continue;
    const isMovedPath =
      Object.hasOwn(KNOWN_ACTIONS.get(action ?? "")?.paths ?? {}, key) || (!action && key === "working-directory");
    const namesSource = (line: string): boolean =>
      !isComment(line) && [...line.matchAll(GITHUB_URL)].some(([, repository]) => isMerged(repository!, rewrite));
    if (text.split("\n").some(namesSource)) noteLines(path, namesSource, NOTES.oldRepository, rewrite);
    const rest =
      rewrite.project.dir !== ""
        ? mapExpressions(text, path, (expression) => moveRefComparisons(expression, rewrite, () => ""))
        : text;
    for (const { pattern, note, key: wanted } of signs.filter(
      (sign) => !isMovedPath || sign.note !== NOTES.workspaceRoot,
    ))
      if ((wanted?.test(key) ?? true) && rest.split("\n").some((line) => !isComment(line) && pattern.test(line)))
        noteLines(path, (line) => pattern.test(line), note, rewrite);
  }
  for (const [id, job] of Object.entries(asMap(value.jobs))) noteJobSettings(value, asMap(job), ["jobs", id], rewrite);
}

/** The action that the value at a path is an input of, if it is one. */
function actionOfInput(path: YamlPath, { file }: Rewrite): string | undefined {
  if (path.at(-2) !== "with") return undefined;
  return parseUses(asText(nodeAt(file, [...path.slice(0, -2), "uses"])?.value)).action;
}

function noteSecrets(text: string, path: YamlPath, rewrite: Rewrite): void {
  const expressions =
    path.at(-1) === "if"
      ? text
      : splitExpressions(text)
          .filter((_, index) => index % 2)
          .join(" ");
  const names = new Set(expressions.match(/(?<![\w.-])(secrets|vars)\.\w+/g));
  for (const name of [...names].slice(0, MAX_ITEMS))
    if (name.toLowerCase() !== "secrets.github_token")
      noteLines(path, (line) => line.includes(name), NOTES.secret(name), rewrite);
}

function noteJobSettings(workflow: YamlMap, job: YamlMap, at: YamlPath, rewrite: Rewrite): void {
  const environment = asText(job.environment) || asText(asMap(job.environment).name);
  if (environment) rewrite.note([...at, "environment"], NOTES.environment(environment));
  if (job.secrets === "inherit" && !asText(job.uses).startsWith("./"))
    rewrite.note([...at, "secrets"], NOTES.secret("whatever secrets the called workflow reads"));

  const steps = asList(job.steps).map(asMap);
  // GitHub's own services accept the token of any repository.
  const needsNoSetup = steps.some(({ uses }) => /^(actions\/deploy-pages|ossf\/scorecard-action)@/.test(asText(uses)));
  if (asMap(job.permissions ?? workflow.permissions)["id-token"] === "write" && !needsNoSetup)
    rewrite.note([...(job.permissions ? at : []), "permissions", "id-token"], NOTES.trustedPublisher);

  for (const { key, pattern, note } of rewrite.workspaces.flatMap(({ oldVersion }) => oldVersion ?? []))
    for (const [path, value] of scalarsIn(job, at)) {
      const name = path.findLast((each) => !/^\d+$/.test(String(each)));
      if (key.test(String(name)) && pattern.test(asText(value))) rewrite.note(path, note);
    }
}

/** Lists each line of a value that has a sign, or its first line if the sign is spread over several. */
function noteLines(path: YamlPath, hasSign: (line: string) => boolean, note: Note, rewrite: Rewrite): void {
  const { start = 0, end = 0 } = nodeAt(rewrite.file, path) ?? {};
  const first = lineOfOffset(rewrite.file, start);
  const lines = rewrite.file.text.slice(start, end).split("\n");
  const found = lines.flatMap((line, index) => (!isComment(line) && hasSign(line) ? first + index : []));
  for (const line of found.length > 0 ? found : [first]) rewrite.note(line, note);
}

function isComment(line: string): boolean {
  return line.trimStart().startsWith("#");
}
