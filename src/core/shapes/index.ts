import { interleave } from "./interleave.js";
import { linear } from "./linear.js";
import { merge } from "./merge.js";
import type { Shape } from "./shape.js";
import { subtree } from "./subtree.js";

const SHAPES = { interleave, linear, merge, subtree };

export type HistoryShape = keyof typeof SHAPES;

export function shapeOf(history: HistoryShape): Shape {
  return SHAPES[history];
}
