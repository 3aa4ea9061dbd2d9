import { describe, expect, test } from "vitest";
import { toBytes } from "../../../src/lib/text/bytes.js";
import { allRefs, git, gitBytes, paths, show } from "../../helpers/git.js";
import { ODD_HISTORIES } from "../../helpers/odd-histories.js";
import { Sandbox } from "../../helpers/sandbox.js";

const signature = (kind) => `-----BEGIN ${kind}-----\nAAAA\n-----END ${kind}-----\n`;

describe("odd and signed tags", () => {
  const kinds = ["PGP SIGNATURE", "SSH SIGNATURE", "SIGNED MESSAGE"];
  let report;
  const box = Sandbox.shared(async () => {
    const repo = box.repo("a");
    ODD_HISTORIES["odd tags"](repo);
    for (const [index, kind] of kinds.entries()) repo.tag(`s${index}`, "A", { message: `Signed\n${signature(kind)}` });
    repo.commit("G", {}, { parents: ["B"], headers: `gpgsig ${signature(kinds[0]).trim().replaceAll("\n", "\n ")}\n` });
    report = await box.merge(["a"]);
  });

  test.each(kinds)("a tag loses its %s", (kind) => {
    expect(show(box.out, `a/s${kinds.indexOf(kind)}`)).toMatch(/\n\nSigned\n$/);
  });

  test("a commit loses its signature", () => {
    expect(show(box.out, "main")).not.toContain("gpgsig");
  });

  test("the removed signatures are counted", () => {
    expect(report.repos[0].signaturesRemoved).toBe(4);
  });

  test("a tag of a tag points at the renamed tag", () => {
    expect(show(box.out, "a/outer")).toContain(`object ${git(box.out, "rev-parse", "a/v1")}\ntype tag\ntag a/outer\n`);
  });

  test("an annotated tag of a blob is carried", () => {
    expect(show(box.out, "a/key^{}")).toBe("key");
  });

  test("a lightweight tag of a blob is carried", () => {
    expect(show(box.out, "a/light")).toBe("light");
  });

  test("a tag of a tree is carried", () => {
    expect(paths(box.out, "a/snapshot")).toEqual(["only/here"]);
  });
});

test("a ref's name need not be UTF-8", async () => {
  const box = new Sandbox();
  const repo = box.repo("a", "A");
  gitBytes(repo.path, ["update-ref", "--stdin"], toBytes(`create refs/tags/caf\udce9 ${repo.ids.A}\n`));
  await box.merge(["a"]);
  const server = box.server();
  await box.push(server);
  expect(allRefs(server)).toContain("refs/tags/a/caf\udce9");
});
