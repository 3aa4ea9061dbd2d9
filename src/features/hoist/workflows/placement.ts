import type { Config } from "../../../core/config/config.js";
import type { Ecosystem } from "../packages/package.js";
import type { Project, Tip } from "../root-file.js";
import { type Links, linksOf } from "../workspaces/links.js";
import type { RootWorkspace } from "../workspaces/root-workspaces.js";
import type { YamlFile, YamlPath } from "../yaml/yaml-file.js";
import { Names } from "./names.js";
import { type Note, Unmovable } from "./notes.js";
import { type NameRule, type RefNaming, refNamingOf } from "./ref-naming.js";

/** Where a project is in the monorepo, and what is around it. */
export interface Placement extends Omit<Links, "siblings"> {
  readonly config: Config;
  readonly project: Project;
  /** The project's name, unique and without any character that a file name, a pattern or an expression would act on. */
  readonly label: string;
  readonly naming: RefNaming;
  readonly otherTagRules: readonly NameRule[];
  /** The projects that it depends on, directly or not. */
  readonly siblings: readonly Project[];
}

/** One file of a project while it is being rewritten. */
export interface Rewrite extends Placement {
  readonly file: YamlFile;
  /** Lists something for a person, at a value or a line of the source's file. */
  readonly note: (at: YamlPath | number, note: Note) => void;
  /** The path of the generated copy of a local action, if it has one. Both are folders, without `./`. */
  readonly copyOfAction: (folder: string) => Promise<ActionCopy | undefined>;
  /** The generated files that this one uses. Changes to them must start it. */
  readonly usedFiles: Set<string>;
}

export interface ActionCopy {
  readonly folder: string;
  /** Its own file, and those of the actions that it uses. */
  readonly files: readonly string[];
}

/** The placements of those projects for which `isWanted` holds. */
export async function placementsOf(tip: Tip, isWanted: (project: Project) => boolean): Promise<Placement[]> {
  const labels = new Names();
  const all = tip.projects.map((project) => ({
    project,
    label: labels.take(project.name),
    naming: refNamingOf(project),
  }));
  const placements: Placement[] = [];
  for (const each of all.filter(({ project }) => isWanted(project))) {
    const { siblings, ...links } = await linksOf(tip, each.project);
    placements.push({
      ...each,
      config: tip.config,
      otherTagRules: all.flatMap((other) => (other === each ? [] : (other.naming.tags ?? []))),
      siblings: tip.projects.filter((other) => other !== each.project && siblings.includes(other.dir)),
      ...links,
    });
  }
  return placements;
}

/** GitHub would evaluate such a folder's name in `working-directory`, and in the inputs of an action. */
export function refuseExpression({ project }: Placement): void {
  if (/\$\{\{|\}\}/.test(project.dir)) throw new Unmovable("is in a folder whose name looks like an expression");
}

/** Whether a repository on GitHub, as `owner/name`, looks like one of the sources. A local one has no owner to compare. */
export function isMerged(repository: string, { config }: Placement): boolean {
  const wanted = repository.toLowerCase().replace(/\.git$/, "");
  return config.sources.some(({ location }) => {
    const [name, owner] = location.displayUrl
      .toLowerCase()
      .replace(/(\/?\.git)?\/?$/, "")
      .split(/[/:\\]/)
      .reverse();
    return location.local ? wanted.endsWith(`/${name}`) : wanted === `${owner}/${name}`;
  });
}

/** The root workspace of that kind, if the project is a member of it. */
export function workspaceOf({ workspaces }: Placement, ecosystem: Ecosystem): RootWorkspace | undefined {
  return workspaces.find((each) => each.ecosystem === ecosystem);
}

export function isInNodeWorkspace(placement: Placement): boolean {
  return workspaceOf(placement, "npm") !== undefined;
}

export function isInCargoWorkspace(placement: Placement): boolean {
  return workspaceOf(placement, "cargo") !== undefined;
}
