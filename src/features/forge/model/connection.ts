import { setTimeout as sleep } from "node:timers/promises";
import { MergeReposError, messageOf } from "../../../lib/errors.js";
import { DEFAULT_TIMEOUT_SECONDS } from "../../../lib/git/network/silence.js";
import { redactSecrets } from "../../../lib/text/credentials.js";
import { printable } from "../../../lib/text/display.js";

export interface ConnectionOptions {
  readonly signal?: AbortSignal;
  /** How many seconds an answer may take. */
  readonly timeout?: number;
  /** Called before a pause that a forge has asked for. */
  readonly onRateLimit?: (pause: { forge: string; seconds: number }) => void;
}

export interface Access extends ConnectionOptions {
  readonly url: string;
  readonly token: string | undefined;
  /** The environment variable that has the token, or should have it. */
  readonly variable: string;
}

/** A request that failed. Without an answer, its status is 0. */
export class ForgeError extends MergeReposError {
  constructor(
    message: string,
    readonly status: number,
  ) {
    super("forge", message, { status });
  }

  /** A write that fails in this way may have gone through all the same. */
  get isTemporary(): boolean {
    return this.status === 0 || this.status >= 500;
  }
}

/** For `catch`: what does not exist gives undefined. */
export function unlessMissing(error: unknown): undefined {
  if (!(error instanceof ForgeError && error.status === 404)) throw error;
}

export interface Call {
  readonly method?: string;
  readonly headers?: Record<string, string>;
  readonly body?: RequestInit["body"];
  /** The answer is a file, which is neither held in memory nor given a time limit. */
  readonly isDownload?: boolean;
}

const MAX_REDIRECTS = 10;
const RETRY_SECONDS = [0.5, 1.5, 4];
/** A limit that still holds after so many pauses is not one that waiting ends. */
export const MAX_PAUSES = 20;

/** The only holder of a forge's token. The clients' libraries send all their requests through it. */
export class Connection {
  constructor(
    private readonly access: Access,
    /** The origins that may see the token. */
    private readonly origins: readonly string[] = [new URL(access.url).origin],
  ) {}

  /**
   * One request. Only a download may leave the forge, and it goes without the token. No write follows a redirect: `fetch`
   * would turn it into a read that succeeds, and its target may be an issue that someone has moved.
   */
  async fetch(url: string, { method = "GET", headers, body, isDownload }: Call = {}): Promise<Response> {
    const { token, signal, timeout = DEFAULT_TIMEOUT_SECONDS } = this.access;
    const late = new AbortController();
    const isFile = isDownload || body instanceof Blob || body instanceof FormData;
    const timer = isFile ? undefined : setTimeout(() => late.abort(`no answer came in ${timeout} s`), timeout * 1000);
    const init = {
      method,
      body,
      redirect: "manual",
      signal: AbortSignal.any([late.signal, signal ?? late.signal]),
    } as const;
    try {
      for (let at = new URL(url), hops = 0; ; hops++) {
        const isOwn = this.origins.includes(at.origin);
        if (!isOwn && !isDownload)
          throw this.failure(method, url, 300, `it leads to ${at.origin}. If the forge is there, use that address.`);
        const authorization: Record<string, string> = token && isOwn ? { authorization: `Bearer ${token}` } : {};
        const response = await fetch(at, { ...init, headers: { ...headers, ...authorization } });
        const next = response.status >= 300 && response.status < 400 && response.headers.get("location");
        // Octokit takes an answer that breaks off for an empty list, so it gets only whole ones.
        if (!next) return isDownload || !response.body ? response : new Response(await response.blob(), response);
        await response.body?.cancel();
        at = new URL(next, at);
        if (method !== "GET" || hops === MAX_REDIRECTS)
          throw this.failure(method, url, response.status, `it is redirected to ${at.href}`);
      }
    } catch (error) {
      signal?.throwIfAborted();
      if (error instanceof ForgeError) throw error;
      throw this.failure(method, url, 0, messageOf((error as Error).cause ?? error));
    } finally {
      clearTimeout(timer);
    }
  }

  /** A request that must succeed. It waits out rate limits, and repeats a read after a temporary error. */
  async send(url: string, call: Call = {}): Promise<Response> {
    const { method = "GET" } = call;
    for (let [failures, pauses] = [0, 0]; ;) {
      try {
        const response = await this.fetch(url, call);
        if (response.ok) return response;
        const reason = await response.text().catch(() => "");
        if (response.status !== 429 || pauses++ === MAX_PAUSES)
          throw this.failure(method, url, response.status, reason);
        await this.waitOut(secondsToWait(response.headers.get("retry-after")));
      } catch (error) {
        const pause = RETRY_SECONDS[failures++];
        if (!(error instanceof ForgeError && error.isTemporary && method === "GET" && pause)) throw error;
        await sleep(pause * 1000, undefined, { signal: this.access.signal });
      }
    }
  }

  /** Like `send`, for an answer in JSON. */
  async json<T>(url: string, call: Call = {}): Promise<{ body: T; headers: Headers; status: number }> {
    const response = await this.send(url, call);
    const { headers, status } = response;
    const body = await response.json().catch(() => {
      throw this.failure(call.method ?? "GET", url, status, "the answer is not JSON. Check the forge's URL and type");
    });
    return { body: body as T, headers, status };
  }

  async waitOut(seconds: number): Promise<void> {
    const { url, signal, onRateLimit } = this.access;
    onRateLimit?.({ forge: url, seconds });
    await sleep(seconds * 1000, undefined, { signal });
  }

  failure(method: string, url: string, status: number, reason: string): ForgeError {
    const { token, variable } = this.access;
    const said = printable(redactSecrets(reason.trim(), token ? [token] : []).slice(0, 400));
    const fix = token
      ? `Check that the token in ${variable} is valid, and may do that.`
      : `Put a token in ${variable}.`;
    const advice = [401, 403, 404].includes(status) ? `\n${fix}` : "";
    return new ForgeError(
      `${method} ${url.split("?")[0]} failed${status > 300 ? ` with ${status}` : ""}: ${said}${advice}`,
      status,
    );
  }
}

/** The limits that come with no header count by the minute. */
export function secondsToWait(retryAfter: string | null | undefined): number {
  const after = retryAfter ?? "";
  const seconds = /^\d+$/.test(after) ? Number(after) : Math.ceil((Date.parse(after) - Date.now()) / 1000);
  return Number.isNaN(seconds) ? 60 : Math.max(1, seconds);
}
