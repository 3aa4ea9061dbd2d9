import type { Note } from "../model/signs.js";
import type { Placement } from "../workflows/placement.js";
import { isMap, isMergeKey, referenceIn, type YamlValue } from "../yaml/yaml-file.js";

/** One pipeline of a project while it is being rewritten. */
export interface Move extends Placement {
  /** It was a child pipeline in its old repository too. */
  readonly wasChild: boolean;
  /** All values that its files give each variable. */
  readonly variables: ReadonlyMap<string, readonly string[]>;
  /** The new `include` of each of its own child pipelines, by the JSON of the old one. */
  readonly children: ReadonlyMap<string, YamlValue>;
  /** Lists something for a person, wherever the files have this text as a value. */
  readonly doubt: (text: string, note: Note) => void;
}

/** Gives what a value must be in the monorepo. It leaves a `!reference` as it is. */
export type Mover = (value: YamlValue, move: Move) => YamlValue;

/** For a map, or each of a list of maps. `other` is for the keys that are not named. */
export function inKeys(movers: Readonly<Record<string, Mover>>, other?: Mover): Mover {
  const mover: Mover = (value, move) => {
    if (Array.isArray(value)) return value.map((item) => mover(item, move));
    if (!isMap(value) || referenceIn(value)) return value;
    const moverOf = (key: string): Mover | undefined =>
      isMergeKey(key) ? mover : Object.hasOwn(movers, key) ? movers[key] : other;
    return Object.fromEntries(
      Object.entries(value).map(([key, each]) => [key, moverOf(key) ? moverOf(key)!(each, move) : each]),
    );
  };
  return mover;
}

/** For a text, or each of a list of texts. `ofMap` is for the keywords that may be a map as well. */
export function inTexts(change: (text: string, move: Move) => string, ofMap?: Mover): Mover {
  const mover: Mover = (value, move) => {
    if (Array.isArray(value)) return value.map((item) => mover(item, move));
    if (typeof value === "string") return change(value, move);
    return ofMap && isMap(value) ? ofMap(value, move) : value;
  };
  return mover;
}
