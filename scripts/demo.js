// Merges the example config, and shows the result's history.
import { spawnSync } from "node:child_process";

function run(command, ...args) {
  const { status } = spawnSync(command, args, { stdio: "inherit" });
  if (status !== 0) process.exit(status ?? 1);
}

run(process.execPath, "dist/cli/main.js", "monorepo.config.example.json", "--force");
console.log("\nThe interleaved history:\n");
run(
  "git",
  "--no-pager",
  "-C",
  "monorepo",
  "log",
  "--graph",
  "--branches",
  "--date-order",
  "--date=short",
  "--format=%C(auto)%h %cd %s%d",
);
