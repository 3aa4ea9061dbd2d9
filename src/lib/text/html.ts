import { printable } from "./display.js";

/** Markup that is known to be safe. Anything else that goes into a page is escaped. */
export class Html {
  constructor(readonly markup: string) {}
}

type Part = Html | string | number | false | undefined | readonly Part[];

/** A template tag that escapes every value that is not already `Html`. */
export function markup(strings: TemplateStringsArray, ...parts: Part[]): Html {
  return new Html(strings.reduce((page, text, index) => page + render(parts[index - 1]) + text));
}

function render(part: Part): string {
  if (part instanceof Html) return part.markup;
  if (typeof part === "object") return part.map(render).join("");
  return part === false || part === undefined
    ? ""
    : printable(String(part)).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

export function htmlTable(rows: readonly (readonly Part[])[], heads: readonly string[] = [], className = ""): Html {
  const head = heads.length > 0 && markup`<thead><tr>${heads.map((name) => markup`<th>${name}</th>`)}</tr></thead>`;
  return markup`<table class="${className}">${head}<tbody>${rows.map((row) => markup`<tr>${row.map((cell) => markup`<td>${cell}</td>`)}</tr>`)}</tbody></table>`;
}

export function collapsible(summary: Part, content: Part, open = false): Html {
  return markup`<details ${open && "open"}><summary>${summary}</summary><div class="scroll">${content}</div></details>`;
}

/** A whole page. It has no script and may load nothing, so it is safe to open and works with no network. */
export function page(title: string, body: Html): string {
  return markup`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>${title}</title><style>${new Html(STYLE)}</style></head>
<body><h1>${title}</h1>${body}</body></html>
`.markup;
}

const STYLE = `
:root { color-scheme: light dark; --paper: #fff; --ink: #1d2430; --faint: #5b6675; --rule: #dde2e9; --band: #f4f6f9; --bar: #2f6fd0; --tag: #b45309; }
@media (prefers-color-scheme: dark) {
  :root { --paper: #12161d; --ink: #e3e8ef; --faint: #9aa6b5; --rule: #2c3440; --band: #1a202a; --bar: #6ea8ff; --tag: #f5b454; }
}
body { margin: 0 auto; max-width: 72rem; padding: 2rem 1.25rem 4rem; background: var(--paper); color: var(--ink); font: 15px/1.5 system-ui, sans-serif; overflow-wrap: anywhere; }
h1 { font-size: 1.55rem; margin: 0 0 .4rem; }
h2 { font-size: 1.1rem; margin: 2.2rem 0 .6rem; }
h3 { font-size: 1rem; margin: 1.6rem 0 .4rem; }
pre { margin: .5rem 0; padding: .6rem .8rem; background: var(--band); overflow-x: auto; }
p, ul { margin: .35rem 0; }
code, pre, .code td { font: 13px/1.5 ui-monospace, monospace; }
.faint, th { color: var(--faint); font-weight: 400; }
table { border-collapse: collapse; }
th, td { padding: .2rem 1.2rem .2rem 0; text-align: left; vertical-align: top; border-bottom: 1px solid var(--rule); }
.sized td:first-child { text-align: right; white-space: nowrap; }
summary { cursor: pointer; padding: .2rem 0; }
.scroll { max-height: 24rem; overflow: auto; margin: .2rem 0 .8rem 1.1rem; }
.tasks li { margin-bottom: .6rem; }
.places { max-height: 9rem; overflow: auto; }
.places code { background: var(--band); padding: .1rem .3rem; }
.lane { display: grid; grid-template-columns: minmax(5rem, 11rem) minmax(8rem, 1fr) 4.5rem 5.5rem; gap: .8rem; align-items: center; padding: .2rem .5rem; }
.lane:nth-child(even) { background: var(--band); }
.lane > :first-child { overflow: hidden; text-overflow: ellipsis; white-space: nowrap; }
.lane > :nth-child(n + 3) { text-align: right; white-space: nowrap; font-variant-numeric: tabular-nums; }
.lane svg { display: block; width: 100%; height: 46px; overflow: visible; }
.many .lane { padding-block: 0; font-size: 13px; }
.many .lane svg { height: 22px; }
.lane.axis { position: sticky; top: 0; background: var(--paper); color: var(--faint); border-bottom: 1px solid var(--rule); font-size: 13px; }
.lane.axis svg { height: 20px; fill: currentColor; }
.bars { fill: var(--bar); } .grid { stroke: var(--rule); } .tag { stroke: var(--tag); stroke-width: 2; } .key { color: var(--tag); }
@media (max-width: 44rem) { .lane { grid-template-columns: 5rem 1fr 3.5rem; } .lane > :nth-child(4), .axis text:nth-child(even) { display: none; } }
`;
