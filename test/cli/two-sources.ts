import { Sandbox } from "../helpers/sandbox.js";

/** Three commits and a tag. The issue reference in `b` gets a warning. */
export function twoSources(box = new Sandbox()) {
  box.repo("a", "A@1 B@30 tags/v1=B");
  box.repo("b").commit("x", { f: "1" }, { hour: 2, message: "Fix #1\n" });
  box.config(["a", "b"]);
  return box;
}
