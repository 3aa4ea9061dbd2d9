import { createHash } from "node:crypto";
import { existsSync, statSync } from "node:fs";
import { BadValue } from "../../lib/errors.js";
import { secretsOf, withoutCredentials } from "../../lib/text/credentials.js";
import type { Location } from "./config.js";
import { resolvePath } from "./text-file.js";

/** Git takes anything with a colon before its first slash for a URL, unless the colon follows a drive letter. */
const REMOTE = /^(?![a-z]:[/\\])[^/\\]+:/i;

/** Reads a URL or path as a person wrote it, filling in `${VARIABLE}`. */
export function readLocation(written: string, base: string): Location {
  const values: string[] = [];
  const url = written.trim().replace(/\$\{(\w+)\}/g, (_, name: string) => {
    const value = process.env[name]?.trim();
    if (!value) throw new BadValue(`the environment variable ${name} is not set, or is empty`);
    values.push(value);
    return value;
  });
  if (url === "" || /[\0\r\n]/.test(url)) throw new BadValue("must be one line that is not blank");
  const path = resolvePath(base, url);
  if (!REMOTE.test(url) || existsSync(path)) return { url: path, local: true, displayUrl: written.trim(), secrets: [] };
  if (/^https?:\/\/[^/@[]*:[^/@]*[^/@\d][^/@]*\/.*@/i.test(url)) {
    throw new BadValue("its password holds a slash; write that as %2F");
  }
  const secrets = [...values.filter((value) => value.length >= 6), ...secretsOf(url)];
  return { url, local: false, displayUrl: withoutCredentials(written.trim()), secrets };
}

/** A source's default name: the last part of its URL or path, without `.git` or a file's extension. */
export function defaultName({ url, local }: Location): string {
  const last = withoutCredentials(url)
    .replace(/([/\\]+\.git)?[/\\]*$/, "")
    .split(/[/\\:]/)
    .at(-1)!;
  const isFile = local && existsSync(url) && statSync(url).isFile();
  return (isFile ? last.replace(/(?<=.)\.\w+$/, "") : last).replace(/\.(git|bundle)$/, "");
}

/** A file name that stands for a URL, and gives away neither it nor its credentials. */
export function cacheKey(url: string): string {
  return createHash("sha256").update(withoutCredentials(url)).digest("hex").slice(0, 24);
}
