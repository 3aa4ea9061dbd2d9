import { expect, onTestFinished, test } from "vitest";
import { installed } from "../helpers/git.js";
import { Sandbox, until } from "../helpers/sandbox.js";
import { startGitea } from "./gitea.js";

test.skipIf(!installed("gitea", "--version"))(
  "Gitea asks each folder's owners for a review, and no others",
  async () => {
    const gitea = await startGitea();
    onTestFinished(() => gitea.stop());
    const box = new Sandbox();
    box.repo("api").commit("A", { ".gitea/CODEOWNERS": "# Code\n.*\\\\.go @ann\n(docs|man)/.* @bob\n" });
    box.repo("web").commit("B", { ".gitea/CODEOWNERS": ".* @cy\n" });
    box.repo("hub").commit("C", { ".github/CODEOWNERS": "* @bob\n" });
    await box.merge({ repos: [{ url: "api", dir: "c++ #1" }, "web", "hub"], hoist: ["codeowners"] });
    const { url, api } = await gitea.createRepo("monorepo");
    await box.push(url);
    for (const name of ["ann", "bob", "cy"]) {
      gitea.addUser(name);
      await api("PUT", `/collaborators/${name}`, { permission: "write" });
    }

    const changes = {
      "c++ #1/x/a.go": ["ann"],
      "c++ #1/docs/a.go": ["ann", "bob"],
      "web/docs/a.go": ["cy"],
      "c++ #1/ago": [],
    };
    for (const [index, [path, owners]] of Object.entries(changes).entries()) {
      const files = [{ operation: "create", path, content: "eA==" }];
      await until(async () =>
        expect((await api("POST", "/contents", { branch: "main", new_branch: `b${index}`, files })).status).toBe(201),
      );
      const { body } = await api("POST", "/pulls", { base: "main", head: `b${index}`, title: "Change" });
      const reviews = await api("GET", `/pulls/${body.number}/reviews`);
      expect([path, reviews.body.map(({ user }) => user.login).sort()]).toEqual([path, owners]);
    }
  },
);
