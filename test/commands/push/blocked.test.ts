import { expect, test } from "vitest";
import { git, subjects } from "../../helpers/git.js";
import { failure, Sandbox } from "../../helpers/sandbox.js";
import { ownRefs, served, serverOf, verifyServer } from "../sync/served.js";

/** The output is no clone, so an update cannot see what people do on the server. */
const start = Sandbox.shared(async (box) => {
  await served(box);
  await box.merge();
  box.repos.a.graph("B@9");
});

test("a tag that was blocked is sent once people have deleted theirs", async () => {
  const box = start.copy();
  git(serverOf(box), "tag", "a/v1", "main");
  box.repos.a.ref("tags/v1", "B");
  await box.update();
  expect((await failure(box.push(serverOf(box)))).details.blocked).toEqual(["refs/tags/a/v1"]);
  git(serverOf(box), "tag", "--delete", "a/v1");
  await box.push(serverOf(box));
  expect(subjects(serverOf(box), "-1", "a/v1")).toBe("B");
  expect(ownRefs(serverOf(box))).toEqual(["refs/merge-repos/state"]);
});

test("notes that were blocked arrive with the next sync, beside people's", async () => {
  const box = start.copy();
  git(serverOf(box), "notes", "add", "-m", "ours", "main");
  git(box.path("a"), "notes", "add", "-m", "theirs", "main");
  await box.update();
  expect((await failure(box.push(serverOf(box)))).details.blocked).toEqual(["refs/notes/commits"]);
  await box.sync(serverOf(box));
  expect(git(serverOf(box), "notes", "show", "main")).toBe("theirs");
  expect(git(serverOf(box), "notes", "show", "main~")).toBe("ours");
  await verifyServer(box);
});

test("an output that another update has overtaken is not told to pull", async () => {
  const box = start.copy();
  await box.sync(serverOf(box));
  box.repos.b.graph("y@5");
  await box.update();
  expect((await failure(box.push(serverOf(box)))).message).toMatch(/Do not pull.*"merge-repos sync"/);
});

test("a server that lets no branch be forced takes it once it is deleted, as the error says", async () => {
  const box = start.copy();
  git(serverOf(box), "config", "receive.denyNonFastForwards", "true");
  box.repos.a.graph("S topic=S main=B");
  await box.sync(serverOf(box));
  box.repos.a.graph("T:B topic=T main=B");
  expect((await failure(box.sync(serverOf(box)))).message).toMatch(/a\/topic.*delete that branch on the server/s);
  git(serverOf(box), "branch", "-D", "a/topic");
  await box.sync(serverOf(box));
  expect(subjects(serverOf(box), "-1", "a/topic")).toBe("T");
});
