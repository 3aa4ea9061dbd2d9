import { execFileSync } from "node:child_process";
import { chromium } from "playwright-core";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { reportPage } from "../../../src/features/report/pages.js";
import { installed } from "../../helpers/git.js";
import { Sandbox } from "../../helpers/sandbox.js";

describe.skipIf(!installed("chromium", "--version"))("the report's page", () => {
  const evil = "<img src=x onerror=alert(1)>";
  const views = [
    { repos: 2, colorScheme: "light", width: 1200 },
    { repos: 200, colorScheme: "dark", width: 420 },
  ];
  const opened = {};
  let browser;
  Sandbox.shared(async (box) => {
    box
      .repo("a", "A@1")
      .commit("B", { [`${evil}/go.mod`]: "x" }, { hour: 30_000, author: "<b>Bo</b> <b@x> 1 +0000" })
      .ref('tags/"><i>v1', "B");
    box.repo("b", "x@500 y@9000");
    const report = await box.merge(["a", "b"]);
    const many = Array.from({ length: 200 }, (_, index) => ({
      ...report.repos[index % 2],
      name: `a-rather-long-repository-name-${index}`,
    }));
    box.write({ "2.html": reportPage(report), "200.html": reportPage({ ...report, repos: many }) });

    browser = await chromium.launch({
      executablePath: execFileSync("which", ["chromium"], { encoding: "utf8" }).trim(),
    });
    for (const { repos, colorScheme, width } of views) {
      const page = await browser.newPage({ colorScheme, offline: true, viewport: { width, height: 800 } });
      const requests = [];
      page.on("request", (request) => requests.push(request.url()));
      await page.goto(`file://${box.path(`${repos}.html`)}`);
      opened[colorScheme] = { page, requests, lanes: page.locator(".lane:not(.axis)") };
    }
  });
  afterAll(() => browser?.close());

  describe.each(views)("with $repos repos, $width pixels wide", ({ repos, colorScheme, width }) => {
    let page, requests, lanes;
    beforeAll(() => void ({ page, requests, lanes } = opened[colorScheme]));

    test("has a lane for each repo", async () => {
      expect(await lanes.count()).toBe(repos);
    });

    test("loads nothing else", () => {
      expect(requests).toHaveLength(1);
    });

    test("makes no element of a source's text", async () => {
      expect(await page.locator("img, script, i").count()).toBe(0);
    });

    test("shows a tag's name as text", async () => {
      expect(await lanes.first().locator(".tag").textContent()).toContain('a/"><i>v1');
    });

    test("shows a path as text", async () => {
      expect(await page.locator("body").innerText()).toContain(`a/${evil}/go.mod`);
    });

    test("gives the bars over a third of the width", async () => {
      expect((await lanes.first().locator(".bars").boundingBox()).width).toBeGreaterThan(width / 3);
    });

    test("does not scroll sideways", async () => {
      expect(await page.evaluate("document.documentElement.scrollWidth")).toBeLessThanOrEqual(width);
    });
  });

  test("has another background in the dark scheme", async () => {
    const background = ({ page }) => page.evaluate("getComputedStyle(document.body).backgroundColor");
    expect(await background(opened.dark)).not.toBe(await background(opened.light));
  });
});
