import type { RefListing } from "../../lib/git/refs/refs.js";
import type { Repository } from "../../lib/git/run/repositories.js";
import type { Nesting } from "../../lib/text/paths.js";
import type { Config } from "../config/config.js";
import type { Session } from "../session.js";
import type { Shape } from "../shapes/shape.js";
import type { Layouts, MovableFolder } from "../state/layouts.js";
import type { WithWarnings } from "../warning.js";
import type { OpenedOutput } from "./output.js";

/** How a merge was asked for, and what there is to say already. */
export interface MergeMode extends Partial<WithWarnings> {
  readonly force: boolean;
  readonly update: boolean;
  readonly dryRun: boolean;
  /** The names of the sources that may have a rewritten default branch, and of those that may have other filter rules. */
  readonly acceptRewrite: readonly string[];
  readonly acceptRules: readonly string[];
  /** When the command began, by `performance.now()`. */
  readonly started: number;
  /** The refs of remote sources, by name. One that has not moved is then not cloned. */
  readonly listings?: ReadonlyMap<string, RefListing>;
  /** Where people resolve a conflict, if they cannot do so in the output. */
  readonly resolveOn?: { readonly remote: string; readonly branch: string };
  /** Set if the result goes to a pull request. `onto` is the tip of the default branch, if the request has that. */
  readonly proposal?: { readonly onto: string | undefined };
}

/** What is fixed once a merge has opened its sources and its output. */
export interface Run extends Pick<MergeMode, "proposal"> {
  readonly config: Config;
  readonly shape: Shape;
  readonly session: Session;
  /** Undefined in a first run. */
  readonly output: OpenedOutput | undefined;
  /** The scratch repository that the result is built in. In an update it borrows the output's objects. */
  readonly staging: Repository;
  /** The folders of all sources in the order of the state, including sources that have left the config. */
  readonly folders: readonly MovableFolder[];
  /** Where those folders are in the commits of earlier runs. */
  readonly layouts: Layouts;
  /** The sources whose filter rules differ from the last run's. */
  readonly withNewRules: ReadonlySet<string>;
  readonly nesting: Nesting;
  /** How many runs came before this one. */
  readonly number: number;
}
