import { formatCount, formatSize, shortHash } from "../../lib/text/display.js";
import type { RepoAnalysis, Sized } from "../analyze/analysis.js";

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
    {
      title: "Largest files, each by its largest version",
      startsWithSize: true,
      rows: repo.files.map((file) => [...row(file), formatCount(file.versions, "version"), file.blob]),
    },
    { title: "All versions, by path", startsWithSize: true, rows: repo.paths.map(row) },
    { title: "All versions, by folder", startsWithSize: true, rows: repo.folders.map(row) },
    { title: "All versions, by extension", startsWithSize: true, rows: repo.extensions.map(row) },
    {
      title: "Files that look like keys or credentials",
      rows: repo.secretFiles.map(({ name, what, isSample }) => [
        name,
        what,
        isSample ? "probably a test file or an example" : "",
      ]),
    },
    { title: "Renames", rows: repo.renames.map(({ from, to }) => [from, "→", to]) },
    { title: "People under several names or addresses, as mailmap lines", rows: repo.mailmap.map((line) => [line]) },
    { title: "Submodules", rows: repo.submodules.map(({ path, url }) => [path, url]) },
    {
      title: "Broken objects, and how merge-repos handles them",
      rows: repo.broken.map(({ object, what }) => [shortHash(object), what]),
    },
  ];
  return tables.filter(({ rows }) => rows.length > 0);
}
