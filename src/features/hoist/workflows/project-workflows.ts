import type { TodoItem } from "../../../core/report/report.js";
import type { RootFile } from "../model/root-file.js";
import { moveWorkflow } from "./move-workflow.js";
import type { Rewrite } from "./placement.js";
import type { SourceFile } from "./source-file.js";

export interface Workflow {
  readonly source: SourceFile;
  /** Its path and its name in its old repository. One without a name goes by its path. */
  readonly oldPath: string;
  readonly oldName: string;
  /** Undefined unless it is about the whole repository. */
  readonly purpose: string | undefined;
  readonly rewrite: Rewrite;
}

interface PlacedWorkflow extends Workflow {
  readonly path: string;
}

/** Generates the root workflows of one project. A called workflow comes before its caller, which cannot work without it. */
export async function moveProjectWorkflows(
  workflows: readonly PlacedWorkflow[],
  newNames: ReadonlyMap<string, string>,
): Promise<{ files: RootFile[]; items: TodoItem[] }> {
  const files: RootFile[] = [];
  const items: TodoItem[] = [];
  const results = new Map<string, readonly string[] | undefined>();

  const call = async (oldPath: string): Promise<readonly string[] | undefined> => {
    const workflow = workflows.find((each) => each.oldPath === oldPath);
    if (!workflow || results.has(oldPath)) return results.get(oldPath);
    // A workflow that calls itself finds this entry.
    results.set(oldPath, undefined);
    const { source, path, rewrite } = workflow;
    const value = source.copy();
    try {
      await moveWorkflow(value, path, rewrite, { call, newNameOf: (name) => newNames.get(name) });
      files.push(await source.generate(path, value));
      results.set(oldPath, [path, ...rewrite.usedFiles]);
    } catch (error) {
      items.push(source.refusal(error));
    }
    return results.get(oldPath);
  };
  for (const { oldPath } of workflows) await call(oldPath);
  return { files, items };
}
