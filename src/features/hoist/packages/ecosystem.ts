import type { TodoItem } from "../../../core/report/report.js";
import type { KnownAction } from "../model/actions.js";
import type { Hoisted } from "../model/root-file.js";
import type { Sign } from "../model/signs.js";
import type { ListedTip, Project, Tip } from "../model/tip.js";
import type { CommandPlace, Commands } from "./commands.js";
import type { ManifestReader } from "./manifest-reader.js";
import type { Found, Package } from "./package.js";

/** All that the rest of hoist knows of one kind of package. Each method gets what `read` has found. */
export interface Ecosystem<F extends Found = Found> {
  /** The file that makes a workspace at the root. With `findWorkspace`, it is left out if there is no such thing. */
  readonly rootManifest?: string;
  /** A file at the top of a folder that runs commands during a build. */
  readonly buildScript?: string;
  /** What the items of each checklist code of its own have in common. */
  readonly summaries?: Readonly<Record<string, string>>;
  /** The GitHub actions that set up or run its tools, by their names in lower case. */
  readonly actions?: Readonly<Record<string, KnownAction>>;
  /** Its own tasks name the siblings that are taken from the registry, as `generate` cannot link them all. */
  readonly listsUnlinked?: boolean;
  read(reader: ManifestReader): Promise<F>;
  findWorkspace?(tip: Tip, found: F): RootWorkspace | Promise<RootWorkspace>;
  /** What `merge-repos test` runs for a project. Undefined if its folder shows no way to test it. */
  findCommands(tip: Tip, found: F, place: CommandPlace): Commands | undefined | Promise<Commands | undefined>;
  /** Its part of the value `workspaces`. */
  generate?(tip: Tip, found: F): Promise<GeneratedWorkspace>;
  /** The tasks about the lock files of those that are members now, which people may have changed. */
  findLockFiles?(tip: Tip, found: F): Promise<TodoItem[]>;
  /** What is left to do, whatever `hoist` has. */
  findTasks?(tip: ListedTip, found: F): TodoItem[] | Promise<TodoItem[]>;
}

export interface GeneratedWorkspace extends Hoisted {
  /** Lines for the root .gitignore. */
  readonly ignored?: readonly string[];
}

/** A workspace at the root, whether it is generated or belongs to people or to a source there, as CI sees it. */
export interface RootWorkspace {
  /** A package that stays apart keeps its own lock file, build folder and Dependabot entry. */
  readonly members: readonly Package[];
  /** Like the settings, it need not exist yet. */
  readonly lockFile: string;
  readonly settings?: readonly string[];
  /** The settings at the root that reach every package below it, and not only the members. */
  readonly settingsForAll?: readonly string[];
  /** The names of the members' lock files that give way to `lockFile`, and a folder that is at the root instead. */
  readonly replacedLockFiles?: readonly string[];
  readonly buildFolder?: string;
  /** Its `package-ecosystem`, if Dependabot updates all members from the root. */
  readonly dependabot?: string;
  /** The actions that find it at the root by themselves. */
  readonly foundBy?: readonly string[];
  /** What means trouble in a member's workflow: in any line, in a version that a job asks for, and in a cache's path. */
  readonly signs?: (project: Project) => Sign[];
  readonly oldVersion?: Required<Sign>;
  readonly movedCache?: Sign;
}
