// Loaded into the measured process. It reports Node.js alone, without the git processes that it starts.
process.on("exit", () => {
  process.getBuiltinModule("node:fs").writeFileSync("peak-memory", String(process.resourceUsage().maxRSS * 1024));
});
