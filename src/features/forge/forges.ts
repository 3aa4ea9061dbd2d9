import type { ForgeConfig, Location } from "../../core/config/config.js";
import { MergeReposError } from "../../lib/errors.js";
import { formatList } from "../../lib/text/display.js";
import { type Access, type ConnectionOptions, ForgeError } from "./model/connection.js";
import type { Forge, ForgeRepo } from "./model/forge.js";

interface ForgeKind {
  /** Where the token is, unless the config names a variable. */
  readonly variables: readonly string[];
  /** A client's packages are loaded only when its forge is used. */
  readonly load: () => Promise<{ connect: (access: Access) => Forge }>;
}

const GITEA: ForgeKind = { variables: ["GITEA_TOKEN"], load: () => import("./gitea/gitea.js") };

const KINDS: Record<ForgeConfig["type"], ForgeKind> = {
  github: { variables: ["GH_TOKEN", "GITHUB_TOKEN"], load: () => import("./github/github.js") },
  gitlab: { variables: ["GITLAB_TOKEN"], load: () => import("./gitlab/gitlab.js") },
  gitea: GITEA,
  forgejo: GITEA,
};

export const KNOWN_FORGES: readonly ForgeConfig[] = [
  { url: "https://github.com", type: "github" },
  { url: "https://gitlab.com", type: "gitlab" },
];

export const ADD_FORGE =
  'Add its forge to the config, as in "forges": [{"url": "https://git.example.com", "type": "gitlab"}].';

export interface ForgeAddress {
  readonly forge: ForgeConfig;
  /** Such as `owner/repo`. */
  readonly path: string;
}

/** The forge that a git URL is on. SSH has its own port and no path prefix, so only its host counts. */
export function locate(
  listed: readonly ForgeConfig[],
  { url, local }: Pick<Location, "url" | "local">,
): ForgeAddress | undefined {
  const full = url.includes("://") ? url : `ssh://${url.replace(/:\/?/, "/")}`;
  if (local || !URL.canParse(full)) return undefined;
  const { protocol, host, hostname, pathname } = new URL(full);
  const isWeb = protocol.startsWith("http");
  const name = (isWeb ? host : hostname).toLowerCase().replace(/^(www|ssh|altssh)\.(?=git(hub|lab)\.com$)/, "");
  for (const forge of [...listed.toSorted((a, b) => b.url.length - a.url.length), ...KNOWN_FORGES]) {
    const base = new URL(`${forge.url}/`);
    const prefix = isWeb ? base.pathname : "/";
    if (name !== (isWeb ? base.host : base.hostname) || !pathname.startsWith(prefix)) continue;
    const path = pathname.slice(prefix.length).replace(/(\.git)?\/*$/, "");
    if (/^[\w.+-]+(\/[\w.+-]+)+$/.test(path)) return { forge, path };
  }
  return undefined;
}

/** The forges that one run talks to. */
export class Forges {
  readonly #clients = new Map<string, Promise<Forge>>();

  /** `used` are all forges that the config leads to, so that a token which could be meant for two of them goes to neither. */
  constructor(
    private readonly used: readonly ForgeConfig[],
    private readonly options: ConnectionOptions,
  ) {}

  connect(forge: ForgeConfig): Promise<Forge> {
    const client = this.#clients.get(forge.url) ?? this.#load(forge, this.tokenOf(forge).token);
    this.#clients.set(forge.url, client);
    return client;
  }

  async open({ forge, path }: ForgeAddress): Promise<ForgeRepo> {
    return (await this.connect(forge)).openRepo(path);
  }

  /** A forge that asks everyone to sign in still calls some repositories public. */
  async isOpenToAll({ forge, path }: ForgeAddress): Promise<boolean> {
    try {
      return Boolean(await (await this.#load(forge, undefined)).openRepo(path));
    } catch (error) {
      if (error instanceof ForgeError && !error.isTemporary) return false;
      throw error;
    }
  }

  tokenOf(forge: ForgeConfig): Pick<Access, "token" | "variable"> {
    const names = forge.variable ? [forge.variable] : KINDS[forge.type].variables;
    const variable = names.find((name) => process.env[name]?.trim());
    if (!variable) return { token: undefined, variable: names.join(" or ") };
    const sharing = this.used.filter((other) => !other.variable && KINDS[other.type] === KINDS[forge.type]);
    const urls = [...new Set(sharing.map(({ url }) => url))];
    if (!forge.variable && urls.length > 1)
      throw new MergeReposError(
        "config",
        `${variable} could be meant for any of ${formatList(urls)}. Give each its own variable in "forges", as in "token": "\${OLD_TOKEN}".`,
      );
    const token = process.env[variable]!.trim();
    // The error that `fetch` has for such a header would show the token.
    if (/[^!-~]/.test(token)) throw new MergeReposError("config", `${variable} has a character that no token has.`);
    return { token, variable };
  }

  /** For work that writes, or that must see everything. */
  requireToken(forge: ForgeConfig): void {
    const { token, variable } = this.tokenOf(forge);
    if (!token) throw new MergeReposError("forge", `There is no token for ${forge.url}. Put one in ${variable}.`);
  }

  async #load(forge: ForgeConfig, token: string | undefined): Promise<Forge> {
    const { connect } = await KINDS[forge.type].load();
    const { signal, timeout, onRateLimit } = this.options;
    return connect({ signal, timeout, onRateLimit, url: forge.url, token, variable: this.tokenOf(forge).variable });
  }
}

/** The forges of a config's sources, and of the monorepo if the command names it. */
export function forgesOf(
  { forges, sources }: { forges: readonly ForgeConfig[]; sources: readonly { location: Location }[] },
  options: ConnectionOptions,
  monorepo?: Location,
): Forges {
  const locations = [...sources.map(({ location }) => location), ...(monorepo ? [monorepo] : [])];
  return new Forges([...forges, ...locations.flatMap((location) => locate(forges, location)?.forge ?? [])], options);
}

export function locateMonorepo(listed: readonly ForgeConfig[], location: Location): ForgeAddress {
  const address = locate(listed, location);
  if (address) return address;
  throw new MergeReposError("config", `${location.displayUrl} is not a repository on a known forge. ${ADD_FORGE}`);
}
