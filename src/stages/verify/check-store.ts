import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { isZeroId } from "../../git/object-id.js";
import { recordPath } from "../../state/map-files.js";
import { versionsOf } from "../../state/state.js";
import { toText } from "../../text/bytes.js";
import type { Checker } from "./checker.js";

/** Git's complaints about a well-stored object's content name a rule: `error in tree <id>: hasDotgit: …`. */
const COMPLAINT = /^error in (commit|tree|tag|blob) [0-9a-f]+: [a-z]+[A-Z]\w*:/;

/** The output has all its objects, whole, and of its own. */
export async function checkStore(checker: Checker, commonDir: string): Promise<void> {
  if (existsSync(join(commonDir, "objects", "info", "alternates")))
    checker.fault({ message: "it borrows objects from another repository" });
  if (existsSync(join(commonDir, "lfs", "objects")))
    checker.notCompared.add("LFS objects, which are checked as they are copied");
  const allow = Array.from({ length: 128 }, (_, code) => code + 1);
  const { code, stdout, stderr } = await checker.output.run(
    ["fsck", "--strict", "--no-dangling", "--no-reflogs", "--no-progress"],
    { allow },
  );
  if (code === 0) return;
  const lines = `${stderr}\n${toText(stdout)}`.split("\n").filter((line) => line && !/^(warning|notice)/.test(line));
  const { flawed, foreign } = checker.stored.state;
  const damage = lines.filter((line) => !((flawed || foreign) && COMPLAINT.test(line)));
  if (damage.length < lines.length)
    checker.notCompared.add("objects that git finds fault with, which could not be repaired or which people made");
  for (const line of lines.length > 0 ? damage : [`exit code ${code}`]) checker.fault({ message: `git fsck: ${line}` });
}

/** The commit maps in the git directory, which other tools read, must agree with the state. A clone has none. */
export async function checkMapFiles(checker: Checker, commonDir: string): Promise<void> {
  for (const [repo, map] of checker.stored.maps) {
    const file = recordPath(commonDir, "commit-map", repo);
    for (const line of existsSync(file) ? (await readFile(file, "latin1")).trimEnd().split("\n").slice(1) : []) {
      const [old = "", image = ""] = line.split(" ");
      if (versionsOf(map.get(old)).some(({ to, role }) => (role === "pruned" ? isZeroId(image) : to === image)))
        continue;
      checker.fault({
        repo,
        commit: image,
        message: `its commit map says that ${old} became ${image}, but the state does not`,
      });
    }
  }
}
