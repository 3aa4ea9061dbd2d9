import { formatCount, printable, shortHash, formatSize } from "../text/display.js";
import type { Analysis, RepoAnalysis, Sized } from "./analysis.js";
import { type TerminalLayout, section, table } from "./terminal.js";

const MAX_ROWS = 10;

export interface AnalysisTable {
  title: string;
  rows: string[][];
  /** Whether the first column is a size. */
  startsWithSize?: boolean;
}

export function analysisHeadline({ commits, branches, tags, bytes, lfsObjects, signatures }: RepoAnalysis): string {
  const refs = `${formatCount(branches, "branch", "branches")}, ${formatCount(tags, "tag")}`;
  return `${formatCount(commits, "commit")}, ${refs}, ${formatSize(bytes)} in all versions of all files, ${formatCount(lfsObjects, "LFS object")}, ${formatCount(signatures, "signature")}`;
}

/** The tables for one source, which both the terminal and the HTML page show. */
export function analysisTables(repo: RepoAnalysis): AnalysisTable[] {
  const row = ({ bytes, name, exists }: Sized): string[] => [formatSize(bytes), name, exists ? "" : "deleted"];
  const tables: AnalysisTable[] = [
    { title: "Largest files", startsWithSize: true, rows: repo.largest.map((file) => [...row(file), file.blob]) },
    { title: "By path", startsWithSize: true, rows: repo.paths.map(row) },
    { title: "By folder", startsWithSize: true, rows: repo.folders.map(row) },
    { title: "By extension", startsWithSize: true, rows: repo.extensions.map(row) },
    { title: "Renames", rows: repo.renames.map(({ from, to }) => [from, "→", to]) },
    { title: "People under several names, as mailmap lines", rows: repo.mailmap.map((line) => [line]) },
    { title: "Submodules", rows: repo.submodules.map(({ path, url }) => [path, url]) },
    {
      title: "Broken objects, and what a merge does",
      rows: repo.broken.map(({ object, what }) => [shortHash(object), what]),
    },
  ];
  return tables.filter(({ rows }) => rows.length > 0);
}

export function formatAnalysis({ repos }: Analysis, layout: TerminalLayout): string {
  const describe = (repo: RepoAnalysis): string[] => [
    layout.bold(`${printable(repo.name)}: ${analysisHeadline(repo)}`),
    ...analysisTables(repo).flatMap(({ title, rows, startsWithSize }) => {
      const format = (part: string[][]): string[] => table(layout, part, startsWithSize ? [0] : []);
      // Rows that are not shown must not set the widths.
      const lines = layout.verbose
        ? format(rows)
        : [...format(rows.slice(0, MAX_ROWS)), ...format(rows.slice(MAX_ROWS))];
      return section(layout, title, lines, MAX_ROWS);
    }),
  ];
  return repos.map((repo) => describe(repo).join("\n")).join("\n\n");
}
