// The patterns of `branches`, `tags` and `paths`. They are not the usual globs: `?` and `+` repeat the character before them.

interface Token {
  /** As written, without a `?` or `+` after it. */
  readonly atom: string;
  readonly quantifier: string;
}

const TOKEN = /(\*\*?)|(\\.|\[[\w-]{1,99}\]|.)([?+]?)/gsu;
const DIGITS = [..."0123456789"];

export function escapePattern(text: string): string {
  return text.replace(/[*?+[\]\\]|^!/g, "\\$&");
}

/** The one name that a pattern matches, or undefined if it has a wildcard. */
export function literalOf(pattern: string): string | undefined {
  const tokens = tokenize(pattern);
  const isLiteral = tokens.every(({ atom, quantifier }) => !quantifier && !/^(\*|\[.)/.test(atom));
  return isLiteral ? tokens.map(({ atom }) => atom.replace(/^\\(?=.)/s, "")).join("") : undefined;
}

export function isNegated(pattern: string): boolean {
  return pattern.startsWith("!");
}

export function negate(pattern: string): string {
  return isNegated(pattern) ? pattern.slice(1) : `!${pattern}`;
}

export function withoutNegation(pattern: string): string {
  return pattern.replace(/^!/, "");
}

/** Replaces each pattern of a list with any number of others, which take over its `!`. */
export function mapPatterns(patterns: readonly string[], convert: (pattern: string) => string[]): string[] {
  return patterns.flatMap((pattern) =>
    [...new Set(convert(withoutNegation(pattern)))].map((each) => (isNegated(pattern) ? `!${each}` : each)),
  );
}

/** The last pattern that matches decides. */
export function selects(patterns: readonly string[], name: string): boolean {
  const last = patterns.findLast((pattern) => matches(withoutNegation(pattern), name));
  return last !== undefined && !isNegated(last);
}

/** Whether all that a pattern matches starts with a text. */
export function mustStartWith(pattern: string, prefix: string): boolean {
  const head = tokenize(pattern).slice(0, [...prefix].length);
  return literalOf(spell(head)) === prefix;
}

/** Patterns for what may follow `prefix` in a name that `pattern` matches. */
export function afterPrefix(pattern: string, prefix: string): string[] {
  return remainders(pattern, prefix).map(spell);
}

/** Patterns for those of a pattern's matches that start with a digit. */
export function startingWithDigit(pattern: string): string[] {
  const [first] = tokenize(pattern);
  if (first && /^(\d|\[[\d-]+\])$/.test(first.atom) && first.quantifier !== "?") return [pattern];
  const digitsByRest = new Map<string, string>();
  for (const digit of DIGITS)
    for (const rest of afterPrefix(pattern, digit)) digitsByRest.set(rest, (digitsByRest.get(rest) ?? "") + digit);
  return Array.from(digitsByRest, ([rest, digits]) => {
    return (digits.length === 1 ? digits : `[${digits.length === DIGITS.length ? "0-9" : digits}]`) + rest;
  });
}

/** Follows all ways through the pattern at once, as a regular expression could take exponential time. */
function remainders(pattern: string, text: string): Token[][] {
  const tokens = tokenize(pattern);
  // State 2i is before token i. State 2i+1 is inside a token with a `+`, after one match of it.
  let states = new Set([0]);
  for (const character of text) {
    const next = new Set<number>();
    for (const state of states) {
      const index = state >> 1;
      const token = tokens[index];
      if (!token) continue;
      if (state % 2 || isOptional(token)) states.add(2 * index + 2);
      if (token.atom === "**" && tokens[index + 1]?.atom === "/" && (index === 0 || tokens[index - 1]!.atom === "/"))
        states.add(2 * index + 4);
      if (!accepts(token.atom, character)) continue;
      next.add(token.atom.startsWith("*") ? 2 * index : token.quantifier === "+" ? 2 * index + 1 : 2 * index + 2);
    }
    states = next;
  }
  return [...states].flatMap((state) => {
    const rest = tokens.slice(state >> 1);
    return state % 2 ? [rest, rest.slice(1)] : [rest];
  });
}

function tokenize(pattern: string): Token[] {
  return Array.from(pattern.matchAll(TOKEN), ([, star, atom = star!, quantifier = ""]) => ({ atom, quantifier }));
}

function accepts(atom: string, character: string): boolean {
  if (atom.startsWith("*")) return atom === "**" || character !== "/";
  if (!/^\[./.test(atom)) return character === atom.replace(/^\\(?=.)/s, "");
  const ranges = [...atom.slice(1, -1).matchAll(/(.)(?:-(.))?/g)];
  return ranges.some(([, low = "", high = low]) => low <= character && character <= high);
}

function isOptional({ atom, quantifier }: Token): boolean {
  return atom.startsWith("*") || quantifier === "?";
}

function matches(pattern: string, name: string): boolean {
  return remainders(pattern, name).some((rest) => rest.every(isOptional));
}

function spell(tokens: readonly Token[]): string {
  return tokens.map(({ atom, quantifier }) => atom + quantifier).join("");
}
