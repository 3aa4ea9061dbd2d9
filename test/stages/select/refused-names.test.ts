import { expect, test } from "vitest";
import { Sandbox, warnings } from "../../helpers/sandbox.js";

test("ref names that GitHub refuses are named", async () => {
  const box = new Sandbox();
  const [hash, long] = ["a".repeat(40), `${"x".repeat(130)}/${"y".repeat(130)}`];
  box.repo("a", `A ${hash}=A tags/refs/tags/v1=A ${long}=A ${hash}b=A references=A`);
  const report = await box.merge([{ url: "a", branchName: "{branch}", tagName: "{tag}" }]);
  expect(report.warnings).toMatchObject([{ code: "ref-name", paths: [hash, long, "refs/tags/v1"] }]);
});

test("repo names that differ only by case are named, as their map files would be one", async () => {
  const box = new Sandbox();
  box.repo("a", "A");
  box.repo("b", "x");
  const report = await box.merge([
    { url: "a", name: "api", dir: "a" },
    { url: "b", name: "API", dir: "b" },
  ]);
  expect(warnings(report, "case")).toEqual([expect.stringContaining("The repo names api, API differ only by case")]);
});
