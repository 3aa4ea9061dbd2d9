import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { EditedTree } from "../../../src/lib/git/format/edited-tree.js";
import { hashObject } from "../../../src/lib/git/format/object-id.js";
import { ObjectBatch } from "../../../src/lib/git/objects/object-batch.js";
import { formatTree } from "../../../src/lib/git/objects/trees.js";
import { Git } from "../../../src/lib/git/run/git.js";
import { Processes } from "../../../src/lib/git/run/processes.js";
import { git, readObjects } from "../../helpers/git.js";
import { Sandbox } from "../../helpers/sandbox.js";
import { Random } from "../../properties/random.js";

test("git reads each version of a large tree back from its delta, and no chain is over 50 long", async () => {
  const [{ path }, random] = [new Sandbox().repo("a"), new Random("edited trees")];
  const batch = new ObjectBatch(new Git(path, new Processes()));
  const [tree, entries] = [new EditedTree(), new Map()];
  const names = Array.from({ length: 2000 }, (_, index) => `${index}`.padEnd(index % 150, "x")).sort();
  const versions = [];
  for (let version = 0; version < 120; version++) {
    const share = version === 0 ? 0.9 : random.pick([0.001, 0.002, 0.05]);
    const edits = names
      .filter(() => random.chance(share))
      .map((sortKey) => ({
        sortKey,
        entry: random.chance(0.8) ? { mode: "100644", id: `${version + 1}`.padStart(40, "f") } : undefined,
      }));
    for (const { sortKey: name, entry } of edits) {
      if (entry) entries.set(name, { name, ...entry });
      else entries.delete(name);
    }
    const delta = tree.apply(edits);
    const id = hashObject("sha1", "tree", tree.bytes);
    batch.addVersion(id, tree.bytes, versions.at(-1)?.id, delta);
    versions.push({ id, bytes: formatTree([...entries.values()]) });
  }
  await batch.flush();
  const stored = readObjects(
    path,
    versions.map(({ id }) => id),
  );
  expect(stored.findIndex((bytes, index) => !bytes.equals(versions[index].bytes))).toBe(-1);
  const bases = git(path, "cat-file", "--batch-all-objects", "--batch-check=%(deltabase)").split("\n");
  expect(bases.filter((id) => /^0+$/.test(id))).toHaveLength(3);
});

test.each(["sha1", "sha256"])("a large batch gets the index that git would write, with %s", async (format) => {
  const { path } = new Sandbox().repo("a", undefined, format);
  const batch = new ObjectBatch(new Git(path, new Processes(), format));
  for (let index = 0; index < 10_200; index++) {
    batch.add("blob", `${index}`);
    await batch.pause();
  }
  const folder = join(path, "objects/pack");
  const [index, pack, ...others] = readdirSync(folder).sort();
  expect(others).toEqual([]);
  git(path, "index-pack", "-o", join(path, "expected.idx"), join(folder, pack));
  expect(readFileSync(join(folder, index)).equals(readFileSync(join(path, "expected.idx")))).toBe(true);
});
