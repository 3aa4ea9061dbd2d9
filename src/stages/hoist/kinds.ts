import type { HoistValue } from "../../config/hoist-values.js";
import { hoistBlameIgnoreRevs } from "./blame-ignore-revs.js";
import { hoistCodeowners } from "./codeowners.js";
import type { Hoister } from "./root-file.js";

/** What each value of the `hoist` key does. */
export const HOISTERS: Record<HoistValue, Hoister> = {
  blameIgnoreRevs: hoistBlameIgnoreRevs,
  codeowners: hoistCodeowners,
};
