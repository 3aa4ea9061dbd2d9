import { Octokit } from "@octokit/core";
import { paginateRest } from "@octokit/plugin-paginate-rest";
import { retry } from "@octokit/plugin-retry";
import { throttling } from "@octokit/plugin-throttling";
import { messageOf } from "../../../lib/errors.js";
import { type Access, type Call, Connection, ForgeError, MAX_PAUSES, secondsToWait } from "../model/connection.js";

const Client = Octokit.plugin(paginateRest, retry, throttling);

export interface GitHubClient {
  readonly octokit: InstanceType<typeof Client>;
  readonly connection: Connection;
}

interface RequestFailure extends Error {
  readonly status?: number;
  readonly request?: { readonly url: string };
  readonly response?: { readonly headers: Record<string, string | undefined> };
}

/** Stands in for a queue of the throttling plugin, and holds nothing back. */
const NO_QUEUE = { key: () => ({ schedule: () => Promise.resolve() }) };

/** github.com and ghe.com have hosts of their own for the API. An Enterprise Server has it below its one address. */
export function addressesOf(url: string): { api: string; origins: string[]; isCloud: boolean } {
  const { hostname, origin } = new URL(url);
  const isCloud = hostname === "github.com" || hostname.endsWith(".ghe.com");
  const subdomain = (name: string): string => origin.replace("//", `//${name}.`);
  if (isCloud) return { api: subdomain("api"), origins: [subdomain("api"), subdomain("uploads")], isCloud };
  return { api: `${url}/api/v3`, origins: [origin, subdomain("uploads")], isCloud };
}

export function createClient(access: Access): GitHubClient {
  const { api, origins, isCloud } = addressesOf(access.url);
  const connection = new Connection(access, origins);
  // The plugin's own pause cannot be interrupted, so it is set to nothing, and the plugin awaits this one.
  const waitOut = (seconds: number, _options: unknown, _octokit: unknown, pauses: number): unknown =>
    pauses < MAX_PAUSES && connection.waitOut(seconds).then(() => true);
  const silent = (): void => {};
  const octokit = new Client({
    baseUrl: api,
    userAgent: "merge-repos",
    log: { debug: silent, info: silent, warn: silent, error: silent },
    request: { fetch: (url: string, call: Call) => connection.fetch(url, call) },
    retry: { doNotRetry: Array.from({ length: 100 }, (_, index) => 400 + index) },
    throttle: {
      onRateLimit: waitOut,
      onSecondaryRateLimit: waitOut,
      retryAfterBaseValue: 0,
      // An Enterprise Server has no limits unless its administrator sets some, so writes wait only when it says so.
      ...(!isCloud && ({ write: NO_QUEUE, notifications: NO_QUEUE } as object)),
    },
  });
  octokit.hook.wrap("request", async (request, options) => {
    // The retry plugin would repeat a write that failed with a 5xx, although it may have gone through.
    if (options.method !== "GET") options.request = { ...options.request, retries: 0 };
    for (let pauses = 0; ; pauses++) {
      try {
        return await request(options);
      } catch (error) {
        access.signal?.throwIfAborted();
        const { status, cause, request: sent, response } = error as RequestFailure;
        if (cause instanceof ForgeError) throw cause;
        // The throttling plugin knows neither of these two forms of a limit.
        const isLimit = status === 429 || (status === 422 && messageOf(error).includes("submitted too quickly"));
        if (!isLimit || pauses === MAX_PAUSES)
          throw sent && status ? connection.failure(options.method, sent.url, status, messageOf(error)) : error;
        await connection.waitOut(secondsToWait(response?.headers["retry-after"]));
      }
    }
  });
  return { octokit, connection };
}
