import { isDeepStrictEqual } from "node:util";
import { append } from "../../../lib/collections.js";
import type { Note } from "../model/signs.js";
import { Unmovable } from "../workflows/notes.js";
import type { Placement } from "../workflows/placement.js";
import { asList, asMap, asText, scalarsIn, type YamlMap, type YamlValue } from "../yaml/yaml-file.js";
import { noteManualSteps } from "./manual-steps.js";
import { GLOBAL_KEYS, inFolder, moveEntry, moveJob } from "./move-job.js";
import type { Move } from "./move.js";
import { namesSource, rulesOf } from "./only-except.js";
import { type Part, type Pipeline, type PipelineReader, readPipeline } from "./read-pipeline.js";
import { isKeyword, jobsIn, resolveConfig } from "./resolve-config.js";

export interface MovedPipeline extends Pipeline {
  /** What its files now come to. */
  readonly config: YamlMap;
  /** The files of its own child pipelines. */
  readonly childParts: readonly Part[];
}

/** A correction reaches those that extend or refer to its job, which may then need one of their own. */
const MAX_ROUNDS = 12;

/**
 * Each keyword is moved where it is written, so templates and anchors stay. That is not always enough, as when a script
 * refers to a `before_script`. So the result is resolved as GitLab would, and a job that differs from the old one, resolved
 * and then moved, gets that keyword spelled out. A project's own child pipeline has the variables that are `passedOn`.
 */
export async function movePipeline(
  include: YamlValue,
  placement: Placement,
  reader: PipelineReader,
  passedOn?: YamlMap,
): Promise<MovedPipeline> {
  const wasChild = passedOn !== undefined;
  const pipeline = await readPipeline(include, reader);
  const { parts } = pipeline;
  const resolve = (): YamlMap => resolveConfig(parts.map(({ value }) => value));
  const old = resolve();

  const children = new Map<string, YamlValue>();
  const childParts: Part[] = [];
  for (const [, job] of wasChild ? [] : jobsIn(old)) {
    const { include: own } = asMap(job.trigger);
    if (!own || children.has(JSON.stringify(own))) continue;
    const child = await movePipeline(own, placement, reader, { ...asMap(old.variables), ...asMap(job.variables) });
    children.set(JSON.stringify(own), child.include);
    childParts.push(...child.parts);
  }

  const doubts = new Map<string, Note>();
  const move: Move = {
    ...placement,
    wasChild,
    children,
    variables: variablesIn([old, { variables: passedOn ?? {} }]),
    doubt: (text, note) => doubts.set(text, note),
  };
  for (const part of parts)
    part.value = Object.fromEntries(
      Object.entries(part.value).map(([name, value]) => [name, moveEntry(name, value, move)]),
    );
  const hasDefault = addDefaultScript(pipeline, old, move);
  if (!hasDefault) addToTemplates(parts, move);
  const wanted = Object.entries(old).flatMap(([name, value]): [string, YamlValue][] => {
    if (name.startsWith(".") || name === "include") return [];
    return [[name, isKeyword(name) ? moveEntry(name, value, move) : moveWholeJob(asMap(value), old, hasDefault, move)]];
  });
  for (const { source } of parts) noteManualSteps(source, old, doubts, move);

  for (let round = 0; round < MAX_ROUNDS; round++) {
    const config = resolve();
    const corrected = wanted.filter(([name, value]) => correct(name, value, config[name]!, parts));
    if (corrected.length === 0) return { ...pipeline, config, childParts };
  }
  throw new Unmovable("has jobs that build on each other in a way that could not be followed");
}

/** Whether the jobs now have a default `before_script`. A new one would replace any that comes from elsewhere. */
function addDefaultScript({ parts, isOpen }: Pipeline, old: YamlMap, move: Move): boolean {
  const certain = resolveConfig(parts.filter(({ isConditional }) => !isConditional).map(({ value }) => value));
  if (defaultScriptOf(certain)) return true;
  const main = parts.at(-1);
  if (!main || isOpen || defaultScriptOf(old)) return false;
  const added = { ...asMap(main.value.default), before_script: [inFolder("cd", move)] };
  main.value = "default" in main.value ? { ...main.value, default: added } : { default: added, ...main.value };
  return true;
}

/** This saves spelling out a template's script in each job that extends it. */
function addToTemplates(parts: readonly Part[], move: Move): void {
  for (const { value } of parts)
    for (const [name, template] of Object.entries(value)) {
      const { script, before_script } = asMap(template);
      if (name.startsWith(".") && script && !before_script)
        value[name] = { ...asMap(template), script: [inFolder("cd", move), ...asList(script)] };
    }
}

function defaultScriptOf(config: YamlMap): YamlValue | undefined {
  return asMap(config.default).before_script ?? config.before_script;
}

/** Moves a resolved job, and adds what only the whole of it shows to be needed. */
function moveWholeJob(old: YamlMap, config: YamlMap, hasDefault: boolean, move: Move): YamlMap {
  const job = asMap(moveJob(namesSource(old) && !move.wasChild ? withRules(old, config) : old, move));
  if (!job.script) return job;
  const { default: inherited = true } = asMap(job.inherit);
  const getsDefault = hasDefault && (inherited === true || asList(inherited).includes("before_script"));

  const { GIT_STRATEGY, GIT_CHECKOUT } = { ...asMap(config.variables), ...asMap(job.variables) };
  const create =
    /^(none|empty)$/.test(asText(GIT_STRATEGY)) || asText(GIT_CHECKOUT) === "false" ? [inFolder("mkdir -p", move)] : [];
  // A `before_script` may also come from a template outside the project.
  if (!job.before_script && (!getsDefault || asList(job.extends).length > 0))
    return { ...job, script: [...create, inFolder("cd", move), ...asList(job.script)] };
  if (create.length === 0) return job;
  const before = job.before_script ?? GLOBAL_KEYS.before_script(defaultScriptOf(config) ?? [], move);
  return { ...job, before_script: [...create, ...asList(before)] };
}

function withRules(job: YamlMap, config: YamlMap): YamlMap {
  const rules = rulesOf(job, Boolean(asMap(config.workflow).rules));
  // Beside `rules`, a job may have no `start_in` of its own, and the `when` of a rule replaces the job's.
  const { when, start_in } = job;
  if (start_in ?? (when && rules.at(-1)!.when)) Object.assign(rules.at(-1)!, { when }, start_in && { start_in });
  return { ...job, only: null, except: null, ...(start_in && { when: null, start_in: null }), rules };
}

/** Writes what differs into the last file that has the entry. Gives whether anything did. */
function correct(name: string, wanted: YamlValue, actual: YamlValue, parts: readonly Part[]): boolean {
  const differs = (a: YamlValue = null, b: YamlValue = null): boolean => !isDeepStrictEqual(a, b);
  const part = parts.findLast(({ value }) => Object.hasOwn(value, name));
  const isWhole = Object.hasOwn(GLOBAL_KEYS, name) && name !== "variables";
  const keys = Object.keys(asMap(wanted)).filter((key) => differs(asMap(wanted)[key], asMap(actual)[key]));
  if (isWhole ? !differs(wanted, actual) : keys.length === 0) return false;
  if (!part) return true;
  const entry = { ...asMap(part.value[name]) };
  for (const key of keys) {
    const value = asMap(wanted)[key]!;
    // A key counts only after a merge key. A null takes away what the job inherits.
    const hadKey = Object.hasOwn(entry, key);
    if (
      value === null ||
      Object.keys(entry)
        .slice(Object.keys(entry).indexOf(key))
        .some((each) => each.startsWith("<<"))
    )
      delete entry[key];
    if (value !== null || !hadKey) entry[key] = value;
  }
  part.value = { ...part.value, [name]: isWhole ? wanted : entry };
  return true;
}

function variablesIn(config: YamlValue): Map<string, string[]> {
  const values = new Map<string, string[]>();
  for (const [path, value] of scalarsIn(config)) {
    const at = path.findLastIndex((key) => ["variables", "matrix", "secrets", "id_tokens"].includes(String(key)));
    const name =
      at < 0 || path.at(-1) === "description"
        ? undefined
        : path.slice(at + 1).find((key) => !/^\d+$/.test(String(key)));
    if (name !== undefined) append(values, String(name), asText(value));
  }
  return values;
}
