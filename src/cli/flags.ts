import type { ForgeConfig } from "../core/config/config.js";

/** The options of all commands, as commander parses them. */
export interface Flags {
  output?: string;
  force?: boolean;
  update?: boolean;
  dryRun?: boolean;
  acceptRewrite?: string[];
  acceptRules?: string[];
  report?: string;
  checklist?: string;
  write?: string;
  jobs?: number;
  branch?: string;
  open?: boolean;
  org?: string;
  forge?: ForgeConfig["type"];
  match?: string[];
  topic?: string[];
  apply?: boolean;
  closed?: boolean;
  transfer?: boolean;
  archive?: boolean;
  only?: string[];
  timeLimit?: number;
  maxRefs?: number;
  maxSize?: number;
  timeout?: number;
  json?: boolean;
  quiet?: boolean;
  verbose?: boolean;
}
