import { appendFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { listRefs } from "../../../src/lib/git/refs/refs.js";
import { Git } from "../../../src/lib/git/run/git.js";
import { Processes } from "../../../src/lib/git/run/processes.js";
import { git } from "../../helpers/git.js";
import { failure, Sandbox } from "../../helpers/sandbox.js";

async function packed() {
  const a = new Sandbox().repo("a", "A B topic=A").tag("v\u00e4", "A");
  const commands = [];
  const list = () => listRefs(new Git(a.path, new Processes(undefined, (command) => commands.push(command))));
  const loose = await list();
  git(a.path, "pack-refs", "--all");
  commands.length = 0;
  return { a, list, loose, commands };
}

test("packed refs are read without a process, as git lists them", async () => {
  const { list, loose, commands } = await packed();
  const listing = await list();
  expect({ ...listing, refs: [...listing.refs] }).toEqual({ ...loose, refs: [...loose.refs] });
  expect(commands).toEqual([]);
});

test("a loose ref wins over the packed one", async () => {
  const { a, list } = await packed();
  a.ref("topic", "B");
  expect((await list()).refs.get("refs/heads/topic")).toBe(a.ids.B);
});

test.each(["ID refs/tags/w..x\n", "ID refs/tags/w", "no ref\n"])("the line %j is an error", async (line) => {
  const { a, list } = await packed();
  appendFileSync(join(a.path, "packed-refs"), line.replace("ID", a.ids.A));
  expect(await failure(list())).toMatchObject({ code: "git" });
});
