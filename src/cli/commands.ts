import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { analyzeSources } from "../commands/analyze.js";
import { exportRepos } from "../commands/export.js";
import { cutOver } from "../commands/cutover.js";
import { initFromOrganisation } from "../commands/init.js";
import { lookupHashes } from "../commands/lookup.js";
import { mergeRepos } from "../commands/merge.js";
import { pushMerge } from "../commands/push.js";
import { syncRepos } from "../commands/sync.js";
import { testMerge } from "../commands/test.js";
import { verifyMerge } from "../commands/verify.js";
import { initConfig } from "../core/config/init.js";
import type { ConfigInput } from "../core/config/schema.js";
import { resolvePath } from "../core/config/text-file.js";
import type { LookupResult } from "../core/state/lookup.js";
import { formatCutover } from "../features/cutover/cutover-report.js";
import { formatAnalysis } from "../features/report/analysis-text.js";
import { formatExport } from "../features/report/export-text.js";
import { analysisPage } from "../features/report/pages.js";
import { formatPush, formatSummary, formatSync, formatVerification } from "../features/report/summary.js";
import { formatTests, testPage } from "../features/report/tests.js";
import { MergeReposError, messageOf, systemCode } from "../lib/errors.js";
import { withoutCredentials } from "../lib/text/credentials.js";
import { printable, printableLines } from "../lib/text/display.js";
import { toJson } from "../lib/text/json.js";
import type { Flags } from "./flags.js";
import { print, showResult, showWarnings } from "./output.js";
import { showRateLimit, withProgress } from "./progress.js";
import { preparePageWriter, prepareReportFiles } from "./report-files.js";
import { tuneEngine } from "./tune-engine.js";

const SCHEMA_FILE = new URL("../../dist/schema.json", import.meta.url);
const SCHEMA_COPY = "merge-repos.schema.json";

tuneEngine();

export async function merge([config]: string[], flags: Flags, signal: AbortSignal): Promise<void> {
  const writeFiles = prepareReportFiles(flags);
  const report = await withProgress(["clone", "read", "import", "verify"], flags, (display) =>
    mergeRepos(config!, { ...flags, ...display, signal }),
  );
  showWarnings(report.warnings, flags);
  writeFiles(report);
  await showResult(report, flags, formatSummary);
}

export async function analyze([config]: string[], flags: Flags, signal: AbortSignal): Promise<void> {
  const writePage = preparePageWriter(flags.report);
  const analysis = await withProgress(["clone", "read"], flags, (display) =>
    analyzeSources(config!, { ...flags, ...display, signal }),
  );
  showWarnings(analysis.warnings, flags);
  writePage?.(analysisPage(analysis));
  await showResult(analysis, flags, formatAnalysis);
}

export async function verify([config]: string[], flags: Flags, signal: AbortSignal): Promise<void> {
  const verification = await withProgress(["clone", "read", "verify"], flags, (display) =>
    verifyMerge(config!, { ...flags, ...display, signal }),
  );
  await showResult({ ok: true, ...verification }, flags, formatVerification);
}

export async function test([config]: string[], flags: Flags, signal: AbortSignal): Promise<void> {
  const writePage = preparePageWriter(flags.report);
  const report = await withProgress(["clone", "before", "after"], flags, (display) =>
    testMerge(config!, { ...flags, ...display, signal }),
  );
  showWarnings(report.warnings, flags);
  writePage?.(testPage(report));
  // Silence would say that all projects work.
  const quiet = flags.quiet && report.repos.every(({ after }) => after === "passed");
  await showResult(report, { ...flags, quiet }, formatTests);
  if (!report.ok) process.exitCode = 1;
}

export async function push([config, url]: string[], flags: Flags, signal: AbortSignal): Promise<void> {
  const result = await withProgress(["push"], flags, (display) =>
    pushMerge(config!, url!, { ...flags, ...display, signal }),
  );
  showWarnings(result.warnings, flags);
  await showResult(result, flags, formatPush);
}

export async function sync([config, url]: string[], flags: Flags, signal: AbortSignal): Promise<void> {
  const writeFiles = prepareReportFiles(flags);
  const report = await withProgress(["clone", "read", "import", "verify", "push"], flags, (display) =>
    syncRepos(config!, url!, { ...flags, ...display, signal }),
  );
  showWarnings(report.warnings, flags);
  writeFiles(report);
  await showResult(report, flags, formatSync);
}

export async function exportFolders([config, url]: string[], flags: Flags, signal: AbortSignal): Promise<void> {
  const report = await withProgress(["export"], flags, (display) =>
    exportRepos(config!, url, { ...flags, ...display, signal }),
  );
  showWarnings(report.warnings, flags);
  for (const { error } of report.repos)
    if (error) process.stderr.write(`error: ${printableLines(withoutCredentials(error.message))}\n`);
  await showResult(report, flags, formatExport);
  if (!report.ok) process.exitCode = 1;
}

export async function cutover([config, url]: string[], flags: Flags, signal: AbortSignal): Promise<void> {
  const writing = flags.archive ? (["copy", "archive"] as const) : (["copy"] as const);
  const report = await withProgress(
    ["clone", "read", "verify", "list", ...(flags.apply ? writing : [])],
    flags,
    (display) => cutOver(config!, url!, { ...flags, ...display, signal }),
  );
  showWarnings(report.warnings, flags);
  await showResult(report, flags, formatCutover);
}

export async function lookup([config, ...hashes]: string[], flags: Flags, signal: AbortSignal): Promise<void> {
  const results = await lookupHashes(config!, hashes, { ...flags, signal });
  const ok = results.every(({ status }) => status === "found" || status === "pruned");
  await showResult({ ok, results }, flags, () => results.flatMap(describeLookup).join("\n"));
  if (!ok) process.exitCode = 1;
}

export async function init(urls: string[], flags: Flags, signal: AbortSignal): Promise<void> {
  const { write } = flags;
  if (write === undefined) return print(toJson(await startConfig(urls, flags, ".", signal)));
  const file = resolvePath(".", write);
  const text = toJson({ ...(await startConfig(urls, flags, dirname(file), signal)), $schema: `./${SCHEMA_COPY}` });
  try {
    writeFileSync(file, `${text}\n`, { flag: "wx" });
    // Beside the config, the schema goes with it to any machine.
    if (!existsSync(join(dirname(file), SCHEMA_COPY)))
      writeFileSync(join(dirname(file), SCHEMA_COPY), readFileSync(SCHEMA_FILE));
  } catch (error) {
    throw new MergeReposError(
      "usage",
      systemCode(error) === "EEXIST"
        ? `${file} exists, and init never overwrites a file. Choose another name.`
        : messageOf(error),
    );
  }
  print(
    `Wrote ${printable(write)}, with ${SCHEMA_COPY} beside it for editors. To preview the merge, run: merge-repos ${printable(write)} --dry-run`,
  );
}

async function startConfig(urls: string[], flags: Flags, folder: string, signal: AbortSignal): Promise<ConfigInput> {
  const { org, forge, match, topic } = flags;
  if (org === undefined ? (forge ?? match ?? topic) !== undefined : urls.length > 0)
    throw new MergeReposError(
      "usage",
      'Give "init" either URLs and paths, or --org with any of --forge, --match and --topic.',
    );
  if (org === undefined) return initConfig(urls, { folder });
  const { config, warnings } = await initFromOrganisation(org, {
    forge,
    match,
    topic,
    signal,
    onRateLimit: showRateLimit,
  });
  showWarnings(warnings, flags);
  return config;
}

function describeLookup({ hash, status, matches }: LookupResult): string[] {
  const lines = matches.map(({ repo, old, new: image, kind, landedIn }) => {
    const outcome = {
      image: `-> ${image}`,
      folded: `-> ${image} (squashed into that commit)`,
      exported: `<- ${image} (exported from that commit)`,
      pruned: "was pruned by the filters, and has no new hash",
    }[kind];
    return `${printable(repo)} ${old} ${outcome}${landedIn ? ` (left out by a squash or a rebase; landed in ${landedIn})` : ""}`;
  });
  if (status === "unknown") return [`${hash} is unknown: it is not an old or a new commit hash`];
  return status === "ambiguous" ? [`${hash} is ambiguous:`, ...lines.map((line) => `  ${line}`)] : lines;
}
