const USER_INFO = /([a-z][a-z0-9+.-]{0,30}):\/\/([^/\s]*)@/gi;
const QUERY = /(https?:\/\/[^\s?'"]*)\?[^\s'"]*/gi;

/** Removes passwords, tokens and queries from the URLs in a text. An SSH user name is no secret and stays. */
export function withoutCredentials(text: string): string {
  return text
    .replace(USER_INFO, (_, scheme: string, user: string) =>
      /ssh/i.test(scheme) ? `${scheme}://${user.split(":")[0]}@` : `${scheme}://`,
    )
    .replace(QUERY, "$1");
}

/** The parts of a URL that may be secret, for `redactSecrets`. Git and servers repeat them outside any URL. */
export function secretsOf(url: string): string[] {
  const userInfo = /^(?!ssh)[a-z][a-z0-9+.-]*:\/\/(.*)@/is.exec(url)?.[1] ?? "";
  const query = /^https?:[^?]*\?(.*)/is.exec(url)?.[1] ?? "";
  const password = userInfo.slice(userInfo.indexOf(":") + 1);
  // A password with an unescaped slash is taken apart by git, which then names the pieces as host and path.
  const parts = [userInfo, ...userInfo.split(":"), password, ...password.split(/[/@]/), ...query.split(/[&=]/)];
  return parts.flatMap((part) => [part, decodePercents(part)]).filter((part) => part.length >= 6);
}

export function redactSecrets(text: string, secrets: readonly string[]): string {
  const longestFirst = secrets.toSorted((a, b) => b.length - a.length);
  return longestFirst.reduce((rest, secret) => rest.replaceAll(secret, "***"), withoutCredentials(text));
}

function decodePercents(text: string): string {
  return text.replace(/%([0-9a-f]{2})/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
}
