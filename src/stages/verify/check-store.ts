import { existsSync } from "node:fs";
import { join } from "node:path";
import { HEADS } from "../../lib/git/refs/refs.js";
import { toText } from "../../lib/text/bytes.js";
import type { Checker } from "./checker.js";

/** Git's complaints about a well-stored object's content name a rule: `error in tree <id>: hasDotgit: …`. */
const COMPLAINT = /^error in (commit|tree|tag|blob) [0-9a-f]+: [a-z]+[A-Z]\w*:/;

/** The output has all its objects, whole, and of its own. */
export async function checkStore(checker: Checker, commonDir: string): Promise<void> {
  if (existsSync(join(commonDir, "objects", "info", "alternates")))
    checker.fault({
      message:
        'it borrows objects from another repository. Run "git repack -a -d" in it, and delete objects/info/alternates.',
    });
  const head = checker.refs.get(HEADS + checker.config.defaultBranch) ?? "HEAD";
  const usesLfs = await checker.output.test(["grep", "--quiet", "filter=lfs", head, "--", "*.gitattributes"]);
  if (checker.config.replaceRefs) checker.notCompared.add("replace refs");
  if (usesLfs || existsSync(join(commonDir, "lfs", "objects")))
    checker.notCompared.add("LFS objects, which are checked as they are copied");
  const allow = Array.from({ length: 128 }, (_, code) => code + 1);
  const { code, stdout, stderr } = await checker.output.run(
    ["fsck", "--strict", "--no-dangling", "--no-reflogs", "--no-progress"],
    { allow },
  );
  if (code === 0) return;
  const lines = `${stderr}\n${toText(stdout)}`.split("\n").filter((line) => line && !/^(warning|notice)/.test(line));
  const { flawed, foreign } = checker.stored.state;

  const isKnown = (line: string): boolean =>
    flawed || foreign || (checker.quirks(0).missedFlaws && /: (gitmodulesUrl|largePathname):/.test(line));
  const damage = lines.filter((line) => !(COMPLAINT.test(line) && isKnown(line)));
  if (damage.length < lines.length)
    checker.notCompared.add("objects that git fsck rejects, which could not be repaired or were made in the monorepo");
  for (const line of lines.length > 0 ? damage : [`exit code ${code}`]) checker.fault({ message: `git fsck: ${line}` });
}
