import { expect, onTestFinished, test } from "vitest";
import { ObjectBatch } from "../../../src/lib/git/objects/object-batch.js";
import { dropUnreachable } from "../../../src/lib/git/objects/packs.js";
import { describeObjects, loadObject, readObjects } from "../../../src/lib/git/objects/read-objects.js";
import { Git } from "../../../src/lib/git/run/git.js";
import { Processes } from "../../../src/lib/git/run/processes.js";
import { failure, Sandbox } from "../../helpers/sandbox.js";

function open() {
  const repo = new Sandbox().repo("a", "A");
  const processes = new Processes();
  onTestFinished(() => processes.stop());
  return { repo, git: new Git(repo.path, processes) };
}

test("objects come back whole and in order, wherever the pipe cuts them", async () => {
  const { git } = open();
  const batch = new ObjectBatch(git);
  const sizes = [...Array.from({ length: 5000 }, (_, at) => at % 300), 65_535, 65_536, 1_000_000, 0];
  const texts = sizes.map((size, at) => "".padEnd(size, `${at}\n`));
  const ids = texts.map((text) => batch.add("blob", text));
  await batch.flush();
  const read = [];
  await readObjects(git, ids, (data, index, type) => void (read[index] = `${type} ${data}`));
  expect(read).toEqual(texts.map((text) => `blob ${text}`));
  expect((await describeObjects(git, ids)).map(({ size }) => size)).toEqual(sizes);
});

test("a kept reader sees objects come and go", async () => {
  const { git } = open();
  const batch = new ObjectBatch(git);
  const id = batch.add("blob", "new");
  expect(await describeObjects(git, [id])).toEqual([undefined]);
  await batch.flush();
  expect(`${await loadObject(git, id)}`).toBe("new");
  await dropUnreachable(git, false);
  expect(await describeObjects(git, [id])).toEqual([undefined]);
});

test("answers that a failure left unread never reach the next question", async () => {
  const { git, repo } = open();
  const [one, two] = [repo.blob("1"), repo.blob("2")];
  const missing = await failure(readObjects(git, ["main:no such 1", one], () => {}));
  expect(missing.details).toEqual({ missing: "main:no such 1" });
  expect(`${await loadObject(git, two)}`).toBe("2");
  await failure(readObjects(git, [one, one], () => Promise.reject(new Error("Stop"))));
  expect(`${await loadObject(git, two)}`).toBe("2");
});

test("a visitor can read from the same repository", async () => {
  const { git, repo } = open();
  const ids = [repo.blob("1"), repo.blob("2")];
  const read = [];
  await readObjects(git, ids, async (data, index) => void read.push(`${data}${await loadObject(git, ids[1 - index])}`));
  expect(read).toEqual(["12", "21"]);
});
