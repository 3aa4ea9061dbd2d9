import { describe, expect, test } from "vitest";
import { messageOf } from "../../helpers/git.js";
import { Sandbox, warnings } from "../../helpers/sandbox.js";

describe("messages that cite hashes", () => {
  const text = (A, P, x) =>
    `Revert ${A}\n\n(cherry picked from commit ${P.slice(0, 10)})\nSee commit ${x.slice(0, 7)}, not deadbeef, 1234567 or abc1234.\n`;
  let a, b, report;
  const box = Sandbox.shared(async () => {
    b = box.repo("b", "x@1");
    a = box.repo("a", "A@2 P@9:A pick=P").commit("B", { b: "1" }, { parents: ["A"], hour: 3 });
    a.commit("C", { c: "1" }, { message: text(a.ids.A, a.ids.P, b.ids.x) });
    a.tag("v1", "C", { message: `Has ${a.ids.B.slice(0, 12)}\n` });
    report = await box.merge(["a", "b"]);
  });

  test("a commit cites the images, on other branches and in other sources too", () => {
    expect(messageOf(box.out, "main")).toBe(text(box.image(a, "A"), box.image(a, "P"), box.image(b, "x")));
  });

  test("a tag cites the image", () => {
    expect(messageOf(box.out, "a/v1")).toBe(`Has ${box.image(a, "B").slice(0, 12)}\n`);
  });

  test("the report accounts for each word that looks like a hash", () => {
    expect(report.citations).toEqual({
      rewritten: 4,
      left: [{ repo: "a", object: a.ids.C, word: "abc1234", reason: "unknown" }],
    });
  });

  test('"rewriteHashes": false leaves the old hashes', async () => {
    const copy = box.copy();
    await copy.merge({ repos: ["a", "b"], defaults: { rewriteHashes: false } }, { force: true });
    expect(messageOf(copy.out, "main")).toBe(text(a.ids.A, a.ids.P, b.ids.x));
  });
});

describe("citations that cannot be rewritten", () => {
  let a, b, message, report;
  const box = Sandbox.shared(async () => {
    b = box.repo("b", "x@1 later@9");
    a = box.repo("a", "A@2 gone@3");
    message = `${a.ids.gone} ${b.ids.x} ${b.ids.later}\n`;
    a.commit("C", { c: "1" }, { message });
    report = await box.merge([{ url: "a", exclude: ["gone"] }, "b", { url: "b", name: "fork" }]);
  });

  test("they stay as they are", () => {
    expect(messageOf(box.out, box.image(a, "C"))).toBe(message);
  });

  test("each is listed with its reason", () => {
    expect(report.citations.left.map(({ reason }) => reason)).toEqual(["pruned", "ambiguous", "ambiguous"]);
  });

  test("one warning covers them all", () => {
    expect(warnings(report, "citations")).toHaveLength(1);
  });

  test("a citation of a later timeline commit is circular", async () => {
    const { citations } = await box.copy().merge(["a", "b"], { force: true });
    expect(citations.left).toMatchObject([{ word: b.ids.later, reason: "circular" }]);
  });
});

test("a commit that is pruned in one part of a repository is cited in the other", async () => {
  const box = new Sandbox();
  const both = box.repo("both").commit("Q", { "q/f": "1" });
  both.commit("P", { "p/f": "1" }, { message: `Needs ${both.ids.Q}\n` });
  await box.merge(["p", "q"].map((name) => ({ url: "both", name, subdirectory: name })));
  expect(messageOf(box.out, "main")).toBe(`Needs ${box.commitMap("q")[both.ids.Q]}\n`);
});

describe("hashes in links", () => {
  const links = (id) => [
    `https://forge.example/acme/a/commit/${id}`,
    `<https://forge.example/acme/a/compare/${id.slice(0, 7)}...${id.slice(0, 9)}>`,
    `[here](http://forge.example/?p=a.git;h=${id})`,
    `www.forge.example/${id}`,
    `forge.example/acme/a/blob/${id}/README`,
    `forge.example/group/acme/a/-/commit/${id}`,
    `forge.example:3000/acme/a/commit/${id}`,
    `forge.example/acme/a/src/${id}/README`,
    `git.example/a.git/commit/?id=${id}`,
    `raw.githubusercontent.com/acme/a/${id}/README`,
    `acme/a.js@${id.slice(0, 7)}`,
    `(acme/a@${id}...${id})`,
  ];
  const others = (id) => [id, `a@${id}`, `commit/${id}`, `docs/tree/${id}`, `${id}/${id}`];
  const text = (old, cited) => `${links(old).join("\n")} ${others(cited).join(" ")}\n`;
  let a, report;
  const box = Sandbox.shared(async () => {
    a = box.repo("a", "A");
    a.commit("B", {}, { message: text(a.ids.A, a.ids.A) }).tag("v1", "B", { message: text(a.ids.A, a.ids.A) });
    report = await box.merge(["a"]);
  });

  test.each(["main", "a/v1"])("stay as they are in %s, while the others change", (rev) => {
    expect(messageOf(box.out, rev)).toBe(text(a.ids.A, box.image(a, "A")));
  });

  test("are no cause for a warning", () => {
    expect(report.warnings).toEqual([]);
  });
});
