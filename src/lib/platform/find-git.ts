import { accessSync, constants, statSync } from "node:fs";
import { posix, win32 } from "node:path";

/**
 * The full path of git. Given only the name, Windows looks in the working folder first, as does a relative entry of the
 * PATH anywhere. That folder may be a work tree, whose `git.cmd` comes from a source.
 */
export function findGit(): string | undefined {
  return gitCandidates(process.env.PATH ?? "", process.platform).find(isProgram);
}

/** On Windows only a real program will do: a `.cmd` would pass users' text through a shell. */
export function gitCandidates(path: string, platform: NodeJS.Platform): string[] {
  const [paths, name] = platform === "win32" ? [win32, "git.exe"] : [posix, "git"];
  const folders = path
    .split(paths.delimiter)
    .map((folder) => (platform === "win32" ? folder.replace(/^"(.*)"$/, "$1") : folder));
  return folders.filter((folder) => paths.isAbsolute(folder)).map((folder) => paths.join(folder, name));
}

function isProgram(file: string): boolean {
  try {
    accessSync(file, constants.X_OK);
    return statSync(file).isFile();
  } catch {
    return false;
  }
}
