import type { Config } from "../../../core/config/config.js";
import { findLinks, type Links } from "../ecosystems/links.js";
import type { Note } from "../model/signs.js";
import type { Project, Tip } from "../model/tip.js";
import type { YamlFile, YamlPath } from "../yaml/yaml-file.js";
import { Names } from "./names.js";
import { Unmovable } from "./notes.js";
import { type NameRule, type RefNaming, refNamingOf } from "./ref-naming.js";

/** Where a project is in the monorepo, and what is around it. */
export interface Placement extends Links {
  readonly config: Config;
  readonly project: Project;
  /** The project's name, unique and without any character that a file name, a pattern or an expression would act on. */
  readonly label: string;
  readonly naming: RefNaming;
  readonly otherTagRules: readonly NameRule[];
}

/** One file of a project while it is being rewritten. */
export interface Rewrite extends Placement {
  readonly file: YamlFile;
  /** Lists something for a person, at a value or a line of the source's file. */
  readonly note: (at: YamlPath | number, note: Note) => void;
  /** Generates the copy of a local action, by its folder without `./`, for the checkout that its first step finds. */
  readonly copyAction: (folder: string, checkout: string | undefined) => Promise<ActionCopy | undefined>;
  /** The generated files that this one uses. Changes to them must start it. */
  readonly usedFiles: Set<string>;
}

export interface ActionCopy {
  /** Its own path, and then those of all generated files that it uses. */
  readonly files: readonly string[];
  /** Where the repository is checked out after its last step. */
  readonly checkout: string | undefined;
}

/** Gives the path of a generated file, and then those of all that it uses. Undefined if it cannot be generated. */
export type Generate = (oldPath: string) => Promise<readonly string[] | undefined>;

/** Generates each file once, however many others use it. One that uses itself gets undefined. */
export function generateOnce<A extends unknown[], R>(
  generate: (...args: A) => Promise<R | undefined>,
): (...args: A) => Promise<R | undefined> {
  const results = new Map<string, R | undefined>();
  return async (...args) => {
    const key = JSON.stringify(args);
    if (!results.has(key)) {
      results.set(key, undefined);
      results.set(key, await generate(...args));
    }
    return results.get(key);
  };
}

/** The placements of those projects for which `isWanted` holds. */
export async function placementsOf(tip: Tip, isWanted: (project: Project) => boolean): Promise<Placement[]> {
  const labels = new Names();
  const all = tip.projects.map((project) => ({
    project,
    label: labels.take(project.name),
    naming: refNamingOf(project),
  }));
  const linksOf = await findLinks(tip);
  return all
    .filter(({ project }) => isWanted(project))
    .map((each) => ({
      ...each,
      ...linksOf(each.project),
      config: tip.config,
      otherTagRules: all.flatMap((other) => (other === each ? [] : (other.naming.tags ?? []))),
    }));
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
