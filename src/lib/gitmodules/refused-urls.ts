const RELATIVE = /^\.\.?[/\\]/;
/** It goes up, and then starts at a place that would be read as part of the scheme or the host. */
const LEAVES_ITS_BASE = /^(\.[/\\])*\.\.[/\\](\.\.?[/\\])*[:/]/;
const FOR_CURL = /^(?:(?:https?|ftps?)::([^]*)|((?:https?|ftps?):\/\/[^]*))$/;
const URL_PARTS = /^([a-z][a-z0-9+.-]*):\/\/(?:([^@/?#]*)@)?([^/?#]*)([^?#]*)([^]*)$/i;
const BAD_ESCAPE = /%(?![0-9a-f]{2})/i;

/** Whether `git fsck` of version 2.44 or later refuses a submodule's URL. Older versions refuse a part of these. */
export function isRefusedUrl(url: string): boolean {
  if (url.startsWith("-")) return true;
  if (RELATIVE.test(url) || url.startsWith("git://")) return hasLineBreak(url) || LEAVES_ITS_BASE.test(url);
  const [, afterHelper, plain] = FOR_CURL.exec(url) ?? [];
  const forCurl = afterHelper ?? plain;
  return forCurl !== undefined && !isWellFormed(forCurl);
}

function isWellFormed(url: string): boolean {
  const [matched, scheme = "", user = "", authority = "", path = "", query = ""] = URL_PARTS.exec(url) ?? [];
  if (!matched || [user, path, query].some((part) => BAD_ESCAPE.test(part))) return false;
  const [, host = authority, port = ""] = /^([^]*):([^:\]]*)$/.exec(authority) ?? [];
  const hasHost = host !== "" && !host.startsWith(":");
  if (!hasHost && (scheme.toLowerCase() !== "file" || port !== "")) return false;
  if (!/^[\w.[:\]-]*$/.test(host) || !(port === "" || (/^\d+$/.test(port) && Number(port) > 0 && Number(port) < 65536)))
    return false;
  const segments = resolveDots(path);
  return segments !== undefined && !hasLineBreak(`${scheme}:${[user, ...segments, query].join("/")}`);
}

/** Git takes all before the first colon for a scheme, and does not decode it. */
function hasLineBreak(url: string): boolean {
  return url.includes("\n") || /%0a/i.test(url.slice(url.indexOf(":") + 1));
}

/** Undefined if `..` goes above the root. */
function resolveDots(path: string): string[] | undefined {
  const segments: string[] = [];
  for (const segment of path.replace(/%2e/gi, ".").split("/").slice(1)) {
    if (segment === ".." && segments.pop() === undefined) return undefined;
    if (segment !== ".." && segment !== ".") segments.push(segment);
  }
  return segments;
}
