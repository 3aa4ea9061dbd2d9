import { describe, expect, test } from "vitest";
import { allRefs, commitFiles, git, subjects } from "../../helpers/git.js";
import { failure, Sandbox } from "../../helpers/sandbox.js";

describe("after a source force-pushed two branches, and people committed to one on the server", () => {
  let server, people, error;
  const box = Sandbox.shared(async () => {
    const a = box.repo("a", "A S ours=S theirs=S main=A");
    await box.merge(["a"]);
    server = box.server();
    await box.push(server);
    people = box.clone(server, "people");
    git(people, "checkout", "a/theirs");
    commitFiles(people, "P", { p: "1" });
    git(people, "push");

    a.graph("T:A ours=T theirs=T main=A");
    await box.update();
    error = await failure(box.push(server));
  });

  test("the push names their branch as blocked", () => {
    expect(error.details.blocked).toEqual(["refs/heads/a/theirs"]);
  });

  test("their branch stays", () => {
    expect(subjects(server, "a/theirs")).toBe("A S P");
  });

  test("the branch with only the tool's commits is replaced", () => {
    expect(subjects(server, "a/ours")).toBe("A T");
  });

  test("once they commit to the default branch too, a push changes nothing", async () => {
    git(people, "checkout", "main");
    commitFiles(people, "Q", { q: "1" });
    git(people, "push");
    box.repos.a.graph("B:A");
    await box.update();
    const before = allRefs(server);
    expect((await failure(box.push(server))).message).toMatch(/refs\/heads\/main has commits that the output lacks/);
    expect(allRefs(server)).toBe(before);
  });
});

test("a branch that is ahead on the remote is not pushed back", async () => {
  const box = new Sandbox();
  const a = box.repo("a", "A B feat=A");
  await box.merge(["a"]);
  const server = box.server();
  git(box.out, "branch", "prod", "main~");
  await box.push(server);
  for (const branch of ["prod", "a/feat"]) git(server, "branch", "-f", branch, "main");
  a.graph("C");
  await box.update();
  await box.push(server);
  expect(subjects(server, "prod")).toBe("A B");
  expect(subjects(server, "a/feat")).toBe("A B");
  expect(subjects(server, "main")).toBe("A B C");
});
