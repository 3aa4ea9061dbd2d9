import type { Config } from "../../config/config.js";
import { blameIgnoreRevs } from "./blame-ignore-revs.js";
import { codeowners } from "./codeowners.js";
import type { RootFile } from "./root-file.js";

/** The root file that each value of the `hoist` key stands for. */
export const ROOT_FILES: Record<Config["hoist"][number], RootFile> = { blameIgnoreRevs, codeowners };
