import type { Note } from "../model/signs.js";
import { asMap, asText, lineOfOffset, nodeAt, scalarsIn, type YamlMap, type YamlPath } from "../yaml/yaml-file.js";
import { mapExpressions, splitExpressions } from "./expressions.js";
import { KNOWN_ACTIONS } from "./known-actions.js";
import { MAX_ITEMS, NOTES } from "./notes.js";
import { actionOf, jobsOf, stepsOf, usesLocal } from "./parts.js";
import { isMerged, type Rewrite } from "./placement.js";
import { moveRefComparisons } from "./ref-comparisons.js";
import { signsFor } from "./signs.js";

const GITHUB_URL = /github\.com[/:]([\w.-]+\/[\w.-]+)/g;

/** Values that only label something, or keep it apart from others. Any text will do there. */
const LABELS = ["name", "run-name", "description", "concurrency", "group"];

/** Lists what a person must look at in a workflow or a composite action. `value` is that of the source's file. */
export function noteManualSteps(value: YamlMap, rewrite: Rewrite): void {
  const signs = signsFor(rewrite);
  const withoutMoved = (expression: string): string => moveRefComparisons(expression, rewrite, () => "");
  for (const [path, text] of scalarsIn(value)) {
    if (typeof text !== "string") continue;
    const key = String(path.at(-1));
    noteSecrets(text, path, rewrite);
    const isInput = path.at(-2) === "with";
    const action = isInput ? actionOf(asMap(nodeAt(rewrite.file, path.slice(0, -2))?.value)) : undefined;
    // The ref of a checkout is right as the event gives it.
    if (action === undefined ? LABELS.includes(key) : /^actions\/(checkout|cache)\b/.test(action)) continue;
    const isMovedPath =
      Object.hasOwn(KNOWN_ACTIONS.get(action ?? "")?.paths ?? {}, key.toLowerCase()) ||
      (!action && key === "working-directory");
    const noteSign = (within: string, hasSign: (line: string) => boolean, note: Note): void => {
      if (within.split("\n").some((line) => !isComment(line) && hasSign(line))) noteLines(path, hasSign, note, rewrite);
    };
    const namesSource = (line: string): boolean =>
      [...line.matchAll(GITHUB_URL)].some(([, repository]) => isMerged(repository!, rewrite));
    noteSign(text, namesSource, NOTES.oldRepository);
    const rest = rewrite.project.dir === "" ? text : mapExpressions(text, path, withoutMoved);
    for (const { pattern, note, key: wanted } of signs)
      if ((wanted?.test(key) ?? true) && !(isMovedPath && note === NOTES.workspaceRoot))
        noteSign(rest, (line) => pattern.test(line), note);
  }
  for (const [id, job] of jobsOf(value)) noteJobSettings(value, job, ["jobs", id], rewrite);
}

function noteSecrets(text: string, path: YamlPath, rewrite: Rewrite): void {
  const expressions = path.at(-1) === "if" ? [text] : splitExpressions(text).filter((_, index) => index % 2);
  const names = new Set(expressions.join(" ").match(/(?<![\w.-])(secrets|vars)\.\w+/g));
  for (const name of [...names].slice(0, MAX_ITEMS))
    if (name.toLowerCase() !== "secrets.github_token")
      noteLines(path, (line) => line.includes(name), NOTES.secret(name), rewrite);
}

function noteJobSettings(workflow: YamlMap, job: YamlMap, at: YamlPath, rewrite: Rewrite): void {
  const environment = asText(job.environment) || asText(asMap(job.environment).name);
  if (environment) rewrite.note([...at, "environment"], NOTES.environment(environment));
  if (job.secrets === "inherit" && !usesLocal(job))
    rewrite.note([...at, "secrets"], NOTES.secret("whatever secrets the called workflow reads"));

  const steps = stepsOf(job);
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
export function noteLines(
  path: YamlPath,
  hasSign: (line: string) => boolean,
  note: Note,
  rewrite: Pick<Rewrite, "file" | "note">,
): void {
  const { start = 0, end = 0 } = nodeAt(rewrite.file, path) ?? {};
  const first = lineOfOffset(rewrite.file, start);
  const lines = rewrite.file.text.slice(start, end).split("\n");
  const found = lines.flatMap((line, index) => (!isComment(line) && hasSign(line) ? first + index : []));
  for (const line of found.length > 0 ? found : [first]) rewrite.note(line, note);
}

function isComment(line: string): boolean {
  return line.trimStart().startsWith("#");
}
