import fc from "fast-check";
import { expect, test } from "vitest";
import { allRefs, git } from "../../helpers/git.js";
import { randomSteps, seeded, toNotation } from "../../helpers/random-graphs.js";
import { Sandbox, shapes } from "../../helpers/sandbox.js";

test.each(["interleave", "merge"])(
  "%s: an update of an empty repository gives the hashes of a new output",
  async (history) => {
    const property = fc.asyncProperty(randomSteps, randomSteps, async (...graphs) => {
      const box = new Sandbox();
      for (const [index, name] of ["a", "b"].entries()) {
        const repo = box.repo(name);
        // Submodules come, change and go, and now and then a commit has no files at all.
        const commit = repo.commit.bind(repo);
        let count = 0;
        repo.commit = (id, files, options) => {
          const text = `[submodule "s"]\npath = s\nurl = https://example.com/${id}\n`;
          const modules = [{}, { ".gitmodules": text }, {}, {}, { ".gitmodules": null }][++count % 5];
          return commit(id, { ...files, ...modules }, { ...options, tree: count % 7 ? undefined : repo.tree({}) });
        };
        repo.graph(toNotation(name, graphs[index]));
      }
      const repos = [
        { url: "a", dir: "team/a" },
        { url: "b", dir: "team/b" },
      ];
      await box.merge({ repos, history, bare: true });
      const existing = box.repo("existing").path;
      expect((await box.update({ output: existing })).status).toBe("updated");
      expect(allRefs(existing)).toBe(allRefs(box.out));
    });
    await fc.assert(property, seeded(4, 4));
  },
);

test.each(shapes("linear"))("random growth keeps a %s output true, and rewrites nothing", async (history) => {
  const property = fc.asyncProperty(randomSteps, randomSteps, fc.boolean(), async (first, second, filter) => {
    const box = new Sandbox();
    const graphs = { a: first, b: second };
    const repos = Object.fromEntries(Object.keys(graphs).map((name) => [name, box.repo(name)]));
    const defaults = filter && history !== "subtree" ? { exclude: ["glob:?[2358]"] } : {};
    box.config({ repos: ["a", "b"], history, defaults, bare: true });
    const tips = {};
    let head;
    for (const share of [0.4, 0.7, 1]) {
      for (const [name, steps] of Object.entries(graphs)) {
        const count = Math.ceil(steps.length * share);
        const repo = repos[name].graph(toNotation(name, steps.slice(0, count)));
        // The default branch may only move forward. Each commit has a file for each of its ancestors.
        const candidates = Array.from({ length: count }, (_, index) => name + index);
        tips[name] = candidates.findLast((commit) => !tips[name] || tips[name] in repo.files[commit]);
        repo.ref("main", tips[name]);
      }
      await box.update();
      await box.verify();
      if (head) expect(git(box.out, "rev-list", "--first-parent", "main")).toContain(head);
      head = git(box.out, "rev-parse", "main");
      const wanted = Object.keys(graphs).flatMap((name) =>
        Object.keys(repos[name].files[tips[name]]).map((file) => `${name}/${file}`),
      );
      expect(git(box.out, "ls-tree", "-r", "--name-only", "main").split("\n")).toEqual(
        wanted.filter((path) => !(defaults.exclude && /\/.[2358]$/.test(path))).sort(),
      );
    }
  });
  await fc.assert(property, seeded(2, 4));
});
