// GitHub's rules for which events start a workflow, written from its manual. This shares nothing with src/.

const expressions = new Map();

export function matches(pattern, name) {
  if (!expressions.has(pattern)) expressions.set(pattern, toExpression(pattern));
  return expressions.get(pattern).test(name);
}

function toExpression(pattern) {
  let source = "";
  for (let at = 0; at < pattern.length; at++) {
    const rest = pattern.slice(at);
    if (rest.startsWith("**/") && (at === 0 || pattern[at - 1] === "/")) [source, at] = [`${source}(?:.*/)?`, at + 2];
    else if (rest.startsWith("**")) [source, at] = [`${source}.*`, at + 1];
    else if (rest[0] === "*") source += "[^/]*";
    else if (rest[0] === "?" || rest[0] === "+") source += rest[0];
    else if (rest[0] === "[") [source, at] = [source + rest.slice(0, rest.indexOf("]") + 1), at + rest.indexOf("]")];
    else source += pattern[rest[0] === "\\" ? ++at : at].replace(/\W/, "\\$&");
  }
  return new RegExp(`^${source}$`);
}

function isListed(patterns, name) {
  let listed = false;
  for (const pattern of patterns) if (matches(pattern.replace(/^!/, ""), name)) listed = !pattern.startsWith("!");
  return listed;
}

function passes(filters, kind, name) {
  const [wanted, ignored] = [filters[kind], filters[`${kind}-ignore`]];
  if (wanted && ignored) throw new Error(`GitHub refuses ${kind} beside ${kind}-ignore`);
  if (wanted?.every((pattern) => pattern.startsWith("!"))) throw new Error(`${kind} selects nothing`);
  return wanted ? isListed(wanted, name) : !isListed(ignored ?? [], name);
}

/** An event is `{ type, tag }` or `{ type, branch, files }`. For a pull request, the branch is its base. */
export function starts(on, { type, branch = undefined, tag = undefined, files = [] }) {
  const events = typeof on === "string" || Array.isArray(on) ? Object.fromEntries([on].flat().map((e) => [e, {}])) : on;
  if (!(type in events)) return false;
  const filters = events[type] ?? {};
  const has = (kind) => kind in filters || `${kind}-ignore` in filters;
  if (tag !== undefined) return (has("tags") || !has("branches")) && passes(filters, "tags", tag);
  if (has("tags") && !has("branches")) return false;
  return passes(filters, "branches", branch) && files.some((file) => passes(filters, "paths", file));
}
