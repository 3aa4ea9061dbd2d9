import { execFileSync } from "node:child_process";
import { chromium } from "playwright-core";
import { expect, onTestFinished, test } from "vitest";
import { reportPage } from "../../src/report/pages.js";
import { installed } from "../helpers/git.js";
import { Sandbox } from "../helpers/sandbox.js";

test.skipIf(!installed("chromium", "--version"))(
  "the page shows 2 repos and 200, in light and dark, offline, with text as text",
  async () => {
    const box = new Sandbox();
    const evil = "<img src=x onerror=alert(1)>";
    box
      .repo("a", "A@1")
      .commit("B", { [`${evil}/go.mod`]: "x" }, { hour: 30_000, author: "<b>Bo</b> <b@x> 1 +0000" })
      .ref('tags/"><i>v1', "B");
    box.repo("b", "x@500 y@9000");
    const report = await box.merge(["a", "b"]);
    const many = {
      ...report,
      repos: Array.from({ length: 200 }, (_, index) => ({
        ...report.repos[index % 2],
        name: `a-rather-long-repository-name-${index}`,
      })),
    };
    box.write({ "2.html": reportPage(report), "200.html": reportPage(many) });

    const browser = await chromium.launch({
      executablePath: execFileSync("which", ["chromium"], { encoding: "utf8" }).trim(),
    });
    onTestFinished(() => browser.close());
    const backgrounds = new Set();
    for (const [repos, colorScheme, width] of [
      [2, "light", 1200],
      [200, "dark", 420],
    ]) {
      const page = await browser.newPage({ colorScheme, offline: true, viewport: { width, height: 800 } });
      const requests = [];
      page.on("request", (request) => requests.push(request.url()));
      await page.goto(`file://${box.path(`${repos}.html`)}`);
      const lanes = page.locator(".lane:not(.axis)");
      expect([await lanes.count(), requests.length, await page.locator("img, script, i").count()]).toEqual([
        repos,
        1,
        0,
      ]);
      expect((await lanes.first().locator(".bars").boundingBox()).width).toBeGreaterThan(width / 3);
      expect(await lanes.first().locator(".tag").textContent()).toContain('a/"><i>v1');
      expect(await page.locator("body").innerText()).toContain(`a/${evil}/go.mod`);
      expect(await page.evaluate("document.documentElement.scrollWidth")).toBeLessThanOrEqual(width);
      backgrounds.add(await page.evaluate("getComputedStyle(document.body).backgroundColor"));
    }
    expect(backgrounds.size).toBe(2);
  },
);
