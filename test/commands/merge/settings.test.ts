import { describe, expect, test } from "vitest";
import { git, paths, timeline } from "../../helpers/git.js";
import { person } from "../../helpers/repo.js";
import { Sandbox } from "../../helpers/sandbox.js";

describe("orderBy, defaultBranch and bare", () => {
  const box = Sandbox.shared(async () => {
    box.repo("a").commit("A", { a: "1" }, { hour: 1, author: person(9) });
    box.repo("b", "x@5");
    await box.merge({ repos: ["a", "b"], orderBy: "author", defaultBranch: "trunk", bare: true });
  });

  test("the authors' dates order the timeline", () => {
    expect(timeline(box.out, "HEAD")).toBe("x A");
  });

  test("HEAD names the default branch", () => {
    expect(git(box.out, "symbolic-ref", "HEAD")).toBe("refs/heads/trunk");
  });

  test("the output is bare", () => {
    expect(git(box.out, "rev-parse", "--is-bare-repository")).toBe("true");
  });
});

test("quotes, spaces and shell syntax in names and folders mean nothing special", async () => {
  const box = new Sandbox();
  box.repo("-a $(b)", "A");
  const dir = 'a&b $x/ü 1/"q"';
  await box.merge({ repos: [{ url: "-a $(b)", name: "-n", dir }], output: "out: 'x\"" });
  expect(paths(box.path("out: 'x\""))).toEqual([`${dir}/A`]);
  expect(git(box.path("out: 'x\""), "status", "--porcelain")).toBe("");
});
