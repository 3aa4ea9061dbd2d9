import type { Config } from "../../core/config/config.js";
import type { OpenedOutput } from "../../core/model/output.js";
import { shapeOf } from "../../core/shapes/index.js";
import type { Shape } from "../../core/shapes/shape.js";
import { Layouts, listFolders, type MovableFolder } from "../../core/state/layouts.js";
import { readRoughGraph } from "../../lib/git/history/revisions.js";
import { HEADS, refsUnder, TAGS } from "../../lib/git/refs/refs.js";
import { Ancestry, type Graph } from "../../lib/graph/ancestry.js";

/** What the exports of all folders need to know of the monorepo. */
export interface Monorepo extends OpenedOutput {
  readonly head: string;
  readonly config: Config;
  readonly shape: Shape;
  /** Those of the sources, and those that were born here. */
  readonly folders: readonly MovableFolder[];
  readonly layouts: Layouts;
  /** The commits of all branches and tags. */
  readonly graph: Graph;
  readonly contains: (tip: string, commit: string) => boolean;
  /** The commit that supplies the other folders of an image with this rank. */
  readonly baseAt: (rank: number) => string | undefined;
}

export async function readMonorepo(config: Config, output: OpenedOutput & { head: string }): Promise<Monorepo> {
  const { git, refs, stored } = output;
  const graph = await readRoughGraph(git, new Set(refsUnder(refs, HEADS, TAGS).values()), []);
  const folders = listFolders(stored?.state, [
    ...config.sources,
    ...config.exports.filter(({ location }) => !location),
  ]);
  const baseAt = stored?.maps.bases(stored.state.runs);
  let ancestry: Ancestry | undefined;
  return {
    ...output,
    config,
    shape: shapeOf(config.history),
    folders,
    layouts: new Layouts(folders, stored?.maps, stored?.state.runs),
    graph,
    contains: (tip, commit) => tip === commit || (ancestry ??= new Ancestry(graph)).reaches(tip, commit),
    baseAt: (rank) => baseAt?.(rank)?.to,
  };
}
