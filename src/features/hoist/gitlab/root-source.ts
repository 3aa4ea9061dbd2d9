import type { TodoItem } from "../../../core/report/report.js";
import type { Tip } from "../model/tip.js";
import { noteLines } from "../workflows/manual-steps.js";
import { NOTES as WORKFLOW_NOTES, Unmovable } from "../workflows/notes.js";
import type { Placement } from "../workflows/placement.js";
import { ruleOf } from "../workflows/ref-filters.js";
import { marksNames } from "../workflows/ref-naming.js";
import { signsFor } from "../workflows/signs.js";
import { scalarsIn } from "../yaml/yaml-file.js";
import { CONDITION, keysOf, LABEL, REF_NAME, SCRIPT } from "./manual-steps.js";
import { moveCondition, moveRefEntry, moveRevision } from "./move-refs.js";
import type { Move } from "./move.js";
import { NOTES } from "./notes.js";
import { readPipeline } from "./read-pipeline.js";

const MOVERS = [
  [/\/compare_to$/, moveRevision],
  [/\/(if|(only|except)\/variables\/\d+)$/, moveCondition],
  [CONDITION, moveRefEntry],
] as const;

/** The pipeline of a source at the root already runs, and is not ours to change. This lists where it has old ref names. */
export async function reviewRootPipeline(file: string, placement: Placement, tip: Tip): Promise<TodoItem[]> {
  const { project, config } = placement;
  const rules = [ruleOf(placement, "tags"), ruleOf(placement, "branches")];
  if (project.branch === config.defaultBranch && !rules.some(marksNames)) return [];
  const pipeline = await readPipeline(file, { tip, project, newPath: (path) => path, items: [] }).catch((error) => {
    if (!(error instanceof Unmovable)) throw error;
  });
  const { code, message, next } = NOTES.unreadRoot;
  if (!pipeline) return [{ code, repo: project.name, file, message, next }];
  const signs = signsFor(placement).filter(({ key }) => key?.test("run") ?? true);
  for (const { source } of pipeline.parts)
    for (const [path, value] of scalarsIn(source.copy())) {
      if (typeof value !== "string" || path.includes("!reference")) continue;
      const keys = keysOf(path);
      const doubt = (): void => source.note(path, WORKFLOW_NOTES.refName);
      // Like a pipeline that was a child before, it keeps its CI_PIPELINE_SOURCE.
      const move: Move = { ...placement, wasChild: true, variables: new Map(), children: new Map(), doubt };
      const mover = MOVERS.find(([pattern]) => pattern.test(keys))?.[1];
      const moved = mover?.(value, move) ?? value;
      if (moved !== value) source.note(path, NOTES.rootCondition(moved));
      if (mover || LABEL.test(keys)) continue;
      for (const { pattern, note } of [REF_NAME, ...(SCRIPT.test(keys) ? signs : [])])
        if (pattern.test(value))
          noteLines(path, (line) => pattern.test(line), note, { file: source.yaml, note: source.note });
    }
  return pipeline.parts.flatMap(({ source }) => source.items);
}
