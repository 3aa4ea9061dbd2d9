// What GitLab makes of a pipeline's files: merge keys first, then includes, `extends` and `!reference`.

import { Unmovable } from "../workflows/notes.js";
import {
  asList,
  asMap,
  asText,
  isMap,
  isMergeKey,
  referenceIn,
  type YamlMap,
  type YamlValue,
} from "../yaml/yaml-file.js";

/** The top-level keys that are no jobs. */
const KEYWORDS = /^(default|include|stages|types|variables|workflow|image|services|cache|before_script|after_script)$/;
/** GitLab's own limit for `extends`. That for references is lower. */
const MAX_DEPTH = 11;
const MAX_LENGTH = 5_000_000;

/** The files come in the order in which GitLab merges them. A name that they do not define stays as it is written. */
export function resolveConfig(files: readonly YamlMap[]): YamlMap {
  const merged = asMap(files.map(applyMergeKeys).reduce(mergeDeeply, {}));
  const extended = new Map<string, YamlValue>();
  const extend = (name: string, depth: number): YamlValue => {
    if (depth > MAX_DEPTH) throw new Unmovable('has a circle of "extends", or too many levels');
    if (!extended.has(name)) {
      const own = merged[name]!;
      const parents = KEYWORDS.test(name) ? [] : asList(asMap(own).extends).map(asText);
      const known = parents.filter((parent) => Object.hasOwn(merged, parent));
      const all = [...known.map((parent) => extend(parent, depth + 1)), own].reduce(mergeDeeply);
      const unknown = [
        ...parents.filter((parent) => !known.includes(parent)),
        ...known.flatMap((parent) => asList(asMap(extended.get(parent)).extends)),
      ];
      extended.set(name, parents.length > 0 ? { ...asMap(all), extends: unknown } : all);
    }
    return extended.get(name)!;
  };
  return resolveReferences(Object.fromEntries(Object.keys(merged).map((name) => [name, extend(name, 0)])));
}

/** The jobs that can run. In a resolved config, their `extends` has only what comes from outside the project. */
export function jobsIn(config: YamlMap): [string, YamlMap][] {
  return Object.entries(config).flatMap(([name, job]): [string, YamlMap][] =>
    KEYWORDS.test(name) || name.startsWith(".") || !isMap(job) ? [] : [[name, job]],
  );
}

export function isKeyword(name: string): boolean {
  return KEYWORDS.test(name);
}

function resolveReferences(config: YamlMap): YamlMap {
  let length = 0;
  const resolve = (value: YamlValue, depth: number): YamlValue => {
    length += asText(value).length + 10;
    if (depth > MAX_DEPTH || length > MAX_LENGTH)
      throw new Unmovable("has references that go round, or stand for too much");
    const path = referenceIn(value);
    if (path) {
      const step = (at: YamlValue | undefined, key: string): YamlValue | undefined => {
        const map = asMap(referenceIn(at) ? resolve(at!, depth + 1) : at);
        return Object.hasOwn(map, key) ? map[key] : undefined;
      };
      const target = path.reduce(step, config);
      return target === undefined ? value : resolve(target, depth + 1);
    }
    // Scripts and rules may be lists of lists.
    if (Array.isArray(value)) return value.flatMap((item) => resolve(item, depth));
    return isMap(value)
      ? Object.fromEntries(Object.entries(value).map(([key, each]) => [key, resolve(each, depth)]))
      : value;
  };
  return asMap(resolve(config, 0));
}

/** Unlike the YAML standard, Ruby lets a merge key replace the keys before it. Of a list of maps, the first wins. */
function applyMergeKeys(value: YamlValue): YamlValue {
  if (Array.isArray(value)) return value.map(applyMergeKeys);
  if (!isMap(value)) return value;
  const entries = Object.entries(value).flatMap(([key, each]): [string, YamlValue][] => {
    const applied = applyMergeKeys(each);
    return isMergeKey(key)
      ? asList(applied)
          .toReversed()
          .flatMap((map) => Object.entries(asMap(map)))
      : [[key, applied]];
  });
  return Object.fromEntries(entries);
}

function mergeDeeply(base: YamlValue | undefined, own: YamlValue): YamlValue {
  if (!isMap(base) || !isMap(own) || referenceIn(base) || referenceIn(own)) return own;
  return {
    ...base,
    ...Object.fromEntries(Object.entries(own).map(([key, each]) => [key, mergeDeeply(base[key], each)])),
  };
}
