import { isAbsolute, join } from "node:path";
import { pathToFileURL } from "node:url";
import type { Location } from "../../core/config/config.js";
import type { InlinedSubmodules, OpenedSource } from "../../core/model/source.js";
import { resolveUrl } from "../../core/submodules/urls.js";
import { MergeReposError } from "../../lib/errors.js";
import { FETCH, Remote } from "../../lib/git/network/remote.js";
import { existingObjects } from "../../lib/git/objects/read-objects.js";
import { openRepository, writeAlternates } from "../../lib/git/run/repositories.js";
import { isRefusedUrl } from "../../lib/gitmodules/refused-urls.js";
import { withoutCredentials } from "../../lib/text/credentials.js";
import { type FetchOptions, fetchSource } from "./fetch-source.js";
import type { Link } from "./submodule-links.js";

type Opened = InlinedSubmodules["repositories"][number];

const HTTP = /^(https?:\/\/)([^/@]*@)?([^/]*)/i;

/** Clones the repositories of a source's submodules, as far as their pins need them, and lends their objects to its view. */
export class SubmoduleRepositories {
  readonly opened: Opened[] = [];
  /** Why each URL that was tried could not be used. */
  readonly failures = new Map<string, string>();
  readonly #byUrl = new Map<string, Opened | undefined>();

  constructor(
    private readonly source: OpenedSource,
    private readonly options: Omit<FetchOptions, "pullRequests">,
  ) {}

  /**
   * Makes the pins of `due` available, for the submodule at `path`. `links` are its entries, newest first, and relative URLs start at
   * `base`. Returns the pins that are nowhere, and the URL at which the submodule's own relative URLs start.
   */
  async provide(
    path: string,
    due: readonly Link[],
    links: readonly Link[],
    base: string,
  ): Promise<{ missing: Set<string>; url: string }> {
    const { submoduleUrls } = this.source.config;
    const written = [...new Set(links.flatMap(({ url }) => url ?? []))];
    const resolved = written.map((url) => resolveUrl(withoutCredentials(base), url));
    const candidates = [
      ...[submoduleUrls.get(path) ?? []].flat(),
      ...written.map(
        (url, at) =>
          submoduleUrls.get(url.replace(/\/+$/, "")) ??
          submoduleUrls.get(resolved[at]!) ??
          this.#fromRepository(resolved[at]!),
      ),
    ];
    const missing = new Set(due.map(({ pin }) => pin));
    const check = async (): Promise<boolean> => {
      for (const id of await existingObjects(this.source.git, missing)) missing.delete(id);
      return missing.size === 0;
    };
    for (const name of new Set(links.map((link) => link.name))) if (!(await check())) await this.#openCheckout(name);
    for (const location of candidates) if (!(await check())) await this.#open(location);
    // As git does, this asks for a commit that no branch has, such as that of a pull request.
    for (const location of candidates)
      for (const pin of (await check()) ? [] : missing) await this.#fetchPin(location, pin);
    await check();
    return { missing, url: candidates[0]?.url ?? base };
  }

  /** The credentials of the source's URL go along only to its own host. */
  #fromRepository(url: string): Location & { isUntrusted: true } {
    const { location } = this.source.config;
    const [own, other] = [HTTP.exec(location.url), HTTP.exec(url)];
    const isSameHost = own?.[2] && other && !other[2] && own[1] === other[1] && own[3] === other[3];
    // git-lfs takes a path only as a URL.
    const full = isSameHost ? url.replace(HTTP, () => own[0]) : isAbsolute(url) ? pathToFileURL(url).href : url;
    return {
      url: full,
      local: false,
      displayUrl: withoutCredentials(url),
      secrets: location.secrets,
      isUntrusted: true,
    };
  }

  /** A local source may have its submodules checked out. */
  async #openCheckout(name: string): Promise<void> {
    const { repository, git } = this.source;
    const path = join(repository.commonDir, "modules", name);
    if (repository.kind !== "local" || name.split(/[/\\]/).includes("..") || this.#byUrl.has(path)) return;
    const found = await openRepository(path, git.processes);
    const location = { url: path, local: true, displayUrl: path, secrets: [] };
    await this.#add(path, found && !found.shallow ? { ...found, kind: "local", location } : undefined);
  }

  async #open(location: Location & { isUntrusted?: true }): Promise<void> {
    const { url, displayUrl, isUntrusted } = location;
    if (this.#byUrl.has(url)) return;
    const scratch = join(this.options.scratch, `submodule-${this.#byUrl.size}.git`);
    try {
      if (isUntrusted && isRefusedUrl(displayUrl)) throw new MergeReposError("source", "git refuses that URL");
      // The address of a repository that is gone often asks for a password.
      const repository = await fetchSource(location, {
        ...this.options,
        scratch,
        pullRequests: [],
        isUntrusted,
        prompt: isUntrusted ? undefined : this.options.prompt,
      });
      if (repository.shallow)
        throw new MergeReposError("source", `${displayUrl} is a shallow clone, so its older history would be lost.`);
      await this.#add(url, { ...repository, location });
    } catch (error) {
      if (!(error instanceof MergeReposError) || !isUntrusted) throw error;
      this.failures.set(
        displayUrl,
        /^\s*(?:fatal|error|remote): (.*)/m.exec(error.message)?.[1] ?? error.message.split("\n")[0]!,
      );
      await this.#add(url, undefined);
    }
  }

  async #fetchPin(location: Location & { isUntrusted?: true }, pin: string): Promise<void> {
    const repository = this.#byUrl.get(location.url);
    if (repository?.kind !== "remote") return;
    const remote = new Remote(location.url, {
      ...this.options,
      secrets: location.secrets,
      isUntrusted: location.isUntrusted,
      prompt: undefined,
    });
    await remote.attempt(repository.git.dir, FETCH, [`${pin}:refs/pins/${pin}`]);
  }

  async #add(url: string, repository: Opened | undefined): Promise<void> {
    const { git, repository: own } = this.source;
    this.#byUrl.set(url, repository);
    if (repository?.git.format !== git.format) return;
    this.opened.push(repository);
    await writeAlternates(
      git.dir,
      [own, ...this.opened].map(({ commonDir }) => commonDir),
    );
    // A running git reads its alternates only once.
    await git.processes.readers.release();
  }
}
