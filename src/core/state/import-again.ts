import { containsCommit } from "../../lib/git/history/contains.js";
import type { Git } from "../../lib/git/run/git.js";

/** With this line in a commit's message, people accept that what the state calls imported is imported a second time. */
const IMPORT_AGAIN = "merge-repos: import again";
export const SAY_IMPORT_AGAIN = `git commit --allow-empty -m "${IMPORT_AGAIN}"`;

/** The newest commit of the default branch with that line, unless `since` has it. A forge's squash puts "* " before it. */
export async function findImportAgain(
  { git, head }: { readonly git: Git; readonly head?: string },
  since: string | undefined,
): Promise<string | undefined> {
  if (!head) return undefined;
  const search = ["--max-count=1", "--extended-regexp", `--grep=^(\\* )?${IMPORT_AGAIN}( \\(#[0-9]+\\))?$`];
  const [found] = await git.list(["rev-list", ...search, head, ...(since ? [`^${since}`] : [])]);
  return found && !(await containsCommit(git, since, found)) ? found : undefined;
}
