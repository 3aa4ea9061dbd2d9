import type { Config } from "../../../config/config.js";
import { linksOf } from "../packages/links.js";
import type { Project, Tip } from "../root-file.js";
import type { YamlFile, YamlPath } from "../yaml/yaml-file.js";
import { Names } from "./names.js";
import { type Note, Unmovable } from "./notes.js";
import { type NameRule, type RefNaming, refNamingOf } from "./ref-naming.js";

/** Where a project is in the monorepo, and what is around it. */
export interface Placement {
  readonly config: Config;
  readonly project: Project;
  /** The project's name, unique and without any character that a file name, a pattern or an expression would act on. */
  readonly label: string;
  readonly naming: RefNaming;
  readonly otherTagRules: readonly NameRule[];
  /** The projects that it depends on, directly or not. */
  readonly siblings: readonly Project[];
  /** The files at the root that define the workspaces that it is a member of. */
  readonly rootManifests: readonly string[];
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
    const { siblings, rootManifests } = await linksOf(tip, each.project);
    placements.push({
      ...each,
      config: tip.config,
      otherTagRules: all.flatMap((other) => (other === each ? [] : (other.naming.tags ?? []))),
      siblings: tip.projects.filter((other) => other !== each.project && siblings.includes(other.dir)),
      rootManifests,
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

export function isInNodeWorkspace({ rootManifests }: Placement): boolean {
  return rootManifests.includes("package.json");
}

export function isInCargoWorkspace({ rootManifests }: Placement): boolean {
  return rootManifests.includes("Cargo.toml");
}
