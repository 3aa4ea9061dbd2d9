/** Histories that are easy to get wrong, each as a function that adds it to a `Repo`. */
export const ODD_HISTORIES = {
  "a file that becomes a folder": (repo) =>
    repo
      .commit("A", { f: "1" })
      .commit("B", { f: null, "f/a": "2" })
      .commit("C", { "f/a": null, f: ["120000", "x"] })
      .commit("D", { f: null, "f/b/c": "3" }),
  "odd paths": (repo) => {
    const names = [
      "a b",
      "t\tab",
      "line\nbreak",
      '"q"',
      "back\\slash",
      "文件",
      "latin\udce9",
      "-dash",
      " edge ",
      "readme",
    ];
    repo
      .commit("A", Object.fromEntries(names.map((name) => [name, "1"])))
      .commit("B", { readme: null, README: "1", "a b": ["100755", "1"] });
  },
  "a path longer than git's line buffers": (repo) => {
    const path = `${`${"d".repeat(200)}/`.repeat(30)}f`;
    repo.commit("A", { [path]: "long" }).commit("B", { [path]: null, f: "1" });
  },
  "odd messages": (repo) => {
    for (const message of [
      "",
      "no newline",
      "done\ncommit refs/heads/x\ndata 3\n",
      "\n\nblank\r\n",
      "bad \udcff\udcfe\n",
      "nul\0after\n",
    ])
      repo.commit(message || "none", { n: message }, { message });
    repo.commit("L", { n: "l" }, { message: "caf\udce9\n", headers: "encoding ISO-8859-1\n" });
  },
  "empty commits and trees": (repo) =>
    repo.commit("A").commit("B", { a: "1" }).commit("C").commit("D", { a: null }).commit("E", { b: "1" }),
  "roots and an octopus": (repo) => repo.graph("A R: S:A P: M:A,R,S pages=P"),
  "broken people": (repo) => {
    for (const author of ["Bo<bo@x> <none@none> 1 +0200", "<bo@x> 1 +0000", "Bo 1 +0000", "Bo <bo@x>", null])
      repo.commit(`${author}`, { n: `${author}` }, { author });
    repo.commit("N", { n: "n" }, { committer: null });
  },
  "broken trees": (repo) => {
    const file = repo.blob("1");
    const padded = repo.rawTree([["040000", "d", repo.tree({ f: "1" })]]);
    const unsorted = repo.rawTree([
      ["100644", "z", file],
      ["100664", "a", file],
      ["100644", "z", file],
    ]);
    const above = repo.rawTree([["40000", "p", padded]]);
    repo.commit("A", {}, { tree: repo.rawTree([["40000", "x", above]]) });
    repo
      .commit(
        "B",
        {},
        {
          tree: repo.rawTree([
            ["40000", "u", unsorted],
            ["40000", "y", above],
          ]),
        },
      )
      .commit("C", { ok: "1" });
  },
  "odd tags": (repo) => {
    repo.graph("A B H:A tags/hotfix=H twin=B tags/twin=A main=B").tag("v1", "A").tag("outer", "v1", { type: "tag" });
    repo.tag("no-tagger", "A", { tagger: null }).tag("no-date", "A", { tagger: "Ada <ada@example.com>" });
    repo
      .tag("key", repo.blob("key"), { type: "blob" })
      .tag("snapshot", repo.tree({ "only/here": "x" }), { type: "tree" })
      .ref("tags/light", repo.blob("light"));
  },
};
