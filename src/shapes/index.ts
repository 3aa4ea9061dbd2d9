import type { HistoryShape } from "../config/config.js";
import { interleave } from "./interleave.js";
import { linear } from "./linear.js";
import { merge } from "./merge.js";
import type { Shape } from "./shape.js";
import { subtree } from "./subtree.js";

const SHAPES: Record<HistoryShape, Shape> = { interleave, linear, merge, subtree };

export function shapeOf(history: HistoryShape): Shape {
  return SHAPES[history];
}
