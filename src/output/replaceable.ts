import { existsSync } from "node:fs";
import { readdir } from "node:fs/promises";
import { join } from "node:path";
import type { Config } from "../config/config.js";
import { MergeReposError } from "../errors.js";
import { HEADS, listRefs, type Refs, refsUnder, TAGS } from "../git/refs.js";
import { openRepository, type Repository } from "../git/repositories.js";
import { locationOf } from "../state/claimed-refs.js";
import { recordPath } from "../state/map-files.js";
import { readState } from "../state/read-state.js";
import { STATE_REF, writtenTips } from "../state/state.js";
import { shortHash, formatList } from "../text/display.js";
import { workTreeStatus } from "./edits.js";
import { containsPath, isVacant } from "./location.js";
import type { Session } from "../runtime/session.js";

/** What a bare repository holds when nobody has put anything of their own there. */
const GIT_FILES =
  /^(HEAD|FETCH_HEAD|config|description|packed-refs|gc\.(log|pid)|objects|refs|hooks|info|logs|lfs|branches|merge-repos)$/;

/** Throws unless the output is free, or may be replaced with nothing of anyone's lost. */
export async function requireReplaceable(config: Config, force: boolean, session: Session): Promise<void> {
  const { output } = config;
  if (config.cacheDir && containsPath(output, config.cacheDir))
    throw new MergeReposError("config", "cacheDir is inside the output. Put it elsewhere.");
  if (await isVacant(output)) return;
  if (!force) {
    throw new MergeReposError(
      "output",
      `${output} exists and is not empty. Use --update to add to it, --force to replace an earlier result, or --output for another folder.`,
    );
  }
  const reason = await whyIrreplaceable(config, session);
  if (reason)
    throw new MergeReposError(
      "output",
      `--force will not replace ${output}: ${reason}. Move that folder away yourself, or choose another output.`,
    );
}

async function whyIrreplaceable({ output, file, sources }: Config, session: Session): Promise<string | undefined> {
  if (file && containsPath(output, file)) return "it holds the config";
  const source = sources.find(({ location }) => location.local && containsPath(output, location.url));
  if (source) return `it holds the source ${source.name}`;
  const repository = await openRepository(output, session.processes);
  const refs: Refs = repository ? (await listRefs(repository.git)).refs : new Map();
  const state = refs.get(STATE_REF);
  if (!repository || !state || !existsSync(recordPath(repository.commonDir, "report.json")))
    return "merge-repos did not make it";

  const { git, commonDir } = repository;
  const stored = await readState(git, state);
  if (stored.state.foreign) return "it has commits that people made";
  if (existsSync(join(commonDir, "worktrees")) || existsSync(join(commonDir, "modules")))
    return "it has linked work trees or submodule checkouts";
  const written = writtenTips(stored).map((id) => `^${id}`);
  const args = ["rev-list", "--objects", "--no-object-names", "--ignore-missing", "--all", "--stdin"];
  const [foreign] = await git.list(args, { input: written });
  if (foreign) return `it has commits or tags that merge-repos did not make, such as ${shortHash(foreign)}`;
  const names = new Set([
    HEADS + stored.state.defaultBranch,
    ...stored.state.sources.flatMap((record) => record.refs.flatMap((ref) => [ref.to, locationOf(ref)])),
  ]);
  const added = [...refsUnder(refs, HEADS, TAGS).keys()].filter((ref) => !names.has(ref));
  if (added.length > 0) return `it has refs that merge-repos did not make (${formatList(added, 3)})`;
  const files = await strayFiles(repository);
  return files.length > 0 ? `it has uncommitted files (${formatList(files, 3)})` : undefined;
}

async function strayFiles(repository: Repository): Promise<readonly string[]> {
  if (!repository.workTree) return (await readdir(repository.git.dir)).filter((name) => !GIT_FILES.test(name));
  return (await workTreeStatus(repository, true)).edited;
}
