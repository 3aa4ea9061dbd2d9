import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, statfsSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

const MEMORY = "/dev/shm";
const NEEDED_BYTES = 2 ** 30;

/** Gives the whole run one temporary folder: in memory where that works, so that git's fsync costs nothing. */
export default function setup() {
  const folder = (!process.env.TMPDIR && folderInMemory()) || mkdtempSync(join(tmpdir(), "merge-repos-tests-"));
  process.env.TMPDIR = folder;
  // Only git-lfs reads this, as it drops GIT_CONFIG_GLOBAL when it opens a remote on the same machine. Git 3.0 would not
  // let it into a bare one.
  process.env.XDG_CONFIG_HOME = join(folder, "config");
  mkdirSync(join(folder, "config/git"), { recursive: true });
  writeFileSync(join(folder, "config/git/config"), "[safe]\nbareRepository = all\n");
  return () => rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
}

/** In a container, /dev/shm is often 64 MB and mounted `noexec`, and the tests write large files and scripts. */
function folderInMemory() {
  let folder;
  try {
    const { bavail, bsize } = statfsSync(MEMORY);
    if (bavail * bsize < NEEDED_BYTES) return undefined;
    folder = mkdtempSync(join(MEMORY, "merge-repos-tests-"));
    writeFileSync(join(folder, "probe"), "#!/bin/sh\n", { mode: 0o755 });
    execFileSync(join(folder, "probe"));
    return folder;
  } catch {
    if (folder) rmSync(folder, { recursive: true });
    return undefined;
  }
}
