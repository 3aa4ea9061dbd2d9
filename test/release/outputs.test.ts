import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { lookupHashes } from "../../src/index.js";
import { allRefs, commitFiles, git, gitBytes, lines, messageOf, paths, refNames, show } from "../helpers/git.js";
import { Sandbox, shapes } from "../helpers/sandbox.js";
import { fixture, fixturePath, RELEASES, restoreRepository } from "./fixtures.js";

const OUTPUTS = RELEASES.flatMap((release) => shapes("interleave").map((shape) => [release, shape]));
const SOURCES = ["api", "web"];
const ZEROS = "0".repeat(40);
const serverText = (first, last) => `${first}\nroute a\nroute b\nroute c\nroute d\nroute e\n${last}\n`;

/** Restores the sources and the output, with its work tree and its map files, as the release left them. */
function restore(box, release, shape) {
  for (const [name, stream] of Object.entries({ api: "api", web: "web", monorepo: `${shape}/monorepo` }))
    restoreRepository(box.path(name), release, stream);
  cpSync(fixturePath(release, shape, "config.json"), box.file);
  for (const map of ["commit-map", "ref-map"])
    cpSync(fixturePath(release, shape, map), join(box.out, ".git/merge-repos", map), { recursive: true });
}

/** Every line of the release's commit maps. */
const releasedPairs = (release, shape) =>
  SOURCES.flatMap((repo) =>
    fixture(release, `${shape}/commit-map/${repo}`)
      .trim()
      .split("\n")
      .slice(1)
      .map((row) => {
        const [old, image] = row.split(" ");
        return { repo, old, new: image === ZEROS ? null : image };
      }),
  );

describe.each(OUTPUTS)("release %s's %s output", (release, shape) => {
  const box = Sandbox.shared(() => restore(box, release, shape));
  const pairs = releasedPairs(release, shape);

  test.each([
    ["api", "api.refs"],
    ["web", "web.refs"],
    ["monorepo", `${shape}/monorepo.refs`],
  ])("the stream of %s gives back the original hashes", (name, refs) => {
    expect(`${allRefs(box.path(name))}\n`).toBe(fixture(release, refs));
  });

  test("verifies", () => box.verify());

  test("lookup turns each old hash into the new one of the release's map", async () => {
    const results = await lookupHashes(
      box.file,
      pairs.map(({ old }) => old),
    );
    expect(results).toMatchObject(pairs.map((pair) => ({ status: pair.new ? "found" : "pruned", matches: [pair] })));
  });

  test("lookup turns each new hash into an old one that the release mapped to it", async () => {
    const images = pairs.filter((pair) => pair.new).map((pair) => pair.new);
    const results = await lookupHashes(box.file, images);
    expect(results).toMatchObject(images.map((image) => ({ status: "found", matches: [{ new: image }] })));
    for (const {
      matches: [match],
    } of results)
      expect(pairs).toContainEqual({ repo: match.repo, old: match.old, new: match.new });
  });

  test("an update finds nothing to do", async () => {
    const copy = box.copy();
    expect((await copy.update()).status).toBe("unchanged");
    expect(allRefs(copy.out)).toBe(allRefs(box.out));
  });

  describe("pushed to a server", () => {
    let server;
    beforeAll(async () => {
      server = box.server();
      await box.push(server);
    });

    test("the server has every ref", () => {
      expect(`${allRefs(server)}\n`).toBe(fixture(release, `${shape}/monorepo.refs`));
    });

    test("a fresh clone verifies", () => box.verify({ output: box.clone(server, "clone") }));
  });
});

describe.each(OUTPUTS)("release %s's %s output, after an update with new source commits", (release, shape) => {
  let released, cited, report;
  const box = Sandbox.shared(async () => {
    restore(box, release, shape);
    released = git(box.out, "rev-parse", "main");
    const [api, web] = SOURCES.map((name) => box.path(name));
    cited = git(api, "rev-parse", "main");
    git(api, "merge", "--no-ff", "-m", "Merge search", "search");
    commitFiles(api, `Release version 3\n\nFollows commit ${cited}.`, {
      "server.txt": serverText("port 80", "version 3"),
      "settings.txt": "password = hunter2\nretries = 3\n",
      "private/other.txt": "another\n",
    });
    git(api, "tag", "-a", "-m", "Version 3", "v3.0");
    git(api, "notes", "add", "-m", "Shipped");
    commitFiles(web, "Hand the site over", { ".github/CODEOWNERS": "*.html @new-team\n" });
    report = await box.update();
  });

  test("the update takes the new commits, and no others", () => {
    expect(report).toMatchObject({ status: "updated", repos: [{ commits: 2 }, { commits: 1 }] });
  });

  test("the release's tip stays on the timeline", () => {
    expect(lines(box.out, "rev-list", "--first-parent", "main")).toContain(released);
  });

  test("the release's commits keep their new hashes", () => {
    const maps = Object.fromEntries(SOURCES.map((name) => [name, box.commitMap(name)]));
    // With `linear`, a branch's commit is written again when the branch is merged.
    const again = shape === "linear" ? git(box.path("api"), "rev-parse", "search") : undefined;
    const kept = releasedPairs(release, shape).filter(({ old }) => old !== again);
    expect(kept.map(({ repo, old }) => maps[repo][old])).toEqual(kept.map((pair) => pair.new ?? ZEROS));
  });

  test("a file has both people's edit and the source's", () => {
    expect(show(box.out, "main:api/server.txt")).toBe(serverText("port 8080", "version 3"));
  });

  test("people's own file stays", () => {
    expect(show(box.out, "main:README.md")).toBe("# Monorepo\n");
  });

  test("the hoisted CODEOWNERS follows its source", () => {
    expect(show(box.out, "main:CODEOWNERS")).toContain("@new-team");
  });

  test("the new tag's commit cites a commit of the release by its new hash", () => {
    expect(messageOf(box.out, "api/v3.0^{}")).toContain(`Follows commit ${box.commitMap("api")[cited]}.`);
  });

  test("the new note is attached", () => {
    expect(git(box.out, "notes", "show", "api/v3.0^{}")).toBe("Shipped");
  });

  if (shape !== "subtree") {
    test("exclude still applies", () => {
      expect(paths(box.out).filter((path) => path.startsWith("api/private/"))).toEqual([]);
    });

    test("replaceText still applies", () => {
      expect(show(box.out, "main:api/settings.txt")).toBe("password = REDACTED\nretries = 3\n");
    });
  } else {
    test("branches and tags still select", () => {
      expect(refNames(box.out).filter((ref) => /scratch|nightly/.test(ref))).toEqual([]);
    });
  }

  test("it verifies", () => box.verify());

  test("a push moves the release's refs on a server, from which a fresh clone verifies", async () => {
    const server = box.server();
    gitBytes(server, ["fast-import", "--quiet"], readFileSync(fixturePath(release, shape, "monorepo.fi")));
    await box.push(server);
    expect(allRefs(server)).toBe(allRefs(box.out));
    await box.verify({ output: box.clone(server, "clone") });
  });
});
