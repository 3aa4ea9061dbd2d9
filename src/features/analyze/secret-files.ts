import { posix } from "node:path";
import { readObjects } from "../../lib/git/objects/read-objects.js";
import type { Git } from "../../lib/git/run/git.js";
import type { FileVersion } from "./versions.js";

export interface SecretVersion extends FileVersion {
  /** What it looks like, such as "a private key". */
  readonly what: string;
  /** It is in a folder of tests or examples, where keys are nearly always made up. */
  readonly isSample: boolean;
}

interface SecretKind {
  readonly what: string;
  /** Tested on the file's name in lower case. */
  readonly name: RegExp;
  /** A name alone is weak evidence: most `.pem` files are public certificates, and most `.npmrc` have no token. */
  readonly content: RegExp;
}

const KINDS: readonly SecretKind[] = [
  {
    what: "a private key",
    name: /\.(pem|key|p8|ppk|asc)$|(^id|[_-]key)[_-](rsa|dsa|ecdsa|ed25519)([_-][\w-]+)?$|[_-](rsa|key)$/,
    content: /-----BEGIN [A-Z ]{0,20}PRIVATE KEY|^PuTTY-User-Key-File/,
  },
  { what: "a key store", name: /^(?!debug\.|.*trust).*\.(p12|pfx|jks|keystore|kdbx)$/, content: /[^]/ },
  { what: "a secret key", name: /^(master|production|secrets?)\.key$/, content: /^\S{16}/ },
  {
    what: "an environment file",
    name: /^\.env(\.|$)|\.env$/,
    content: /^[ \t]*(export[ \t]+)?\w+[ \t]*=[ \t]*["']?[^\s"'$#]/m,
  },
  {
    what: "a file of credentials",
    name: /^(\.npmrc|\.yarnrc\.yml|\.pypirc|credentials)$/,
    content: /(_auth|authToken|password|secret_access_key)[ \t]*[=:][ \t]*["']?[^\s"'$<]/i,
  },
  { what: "a file of credentials", name: /^[._]netrc$/, content: /\bpassword[ \t]+[^\s$<]/ },
  { what: "a file of credentials", name: /^\.(git-credentials|pgpass|htpasswd)$/, content: /:\S/ },
  {
    what: "a service account's key",
    name: /(credentials|service.?account|adminsdk|secret|key).*\.json$/,
    content: /-----BEGIN [A-Z ]{0,20}PRIVATE KEY/,
  },
];

const TEMPLATE_NAME = /(^|[._-])(example|sample|template|tmpl|dist|defaults?|schema|test|testing)([._-]|$)/;
const SAMPLE_FOLDER = /(^|\/)_*(tests?|testing|test[_-]?data|specs?|fixtures?|mocks?|examples?|samples?)_*\//i;

/** Files of these kinds are small, and the limit bounds the time that the patterns take. */
const MAX_BYTES = 256 * 1024;

/** The versions that look like keys or credentials, by their name and then by their content. No content is returned. */
export async function findSecretVersions(git: Git, versions: readonly FileVersion[]): Promise<SecretVersion[]> {
  const candidates = versions.flatMap((version) => {
    const name = posix.basename(version.path).toLowerCase();
    const kinds = version.isSymlink || version.bytes > MAX_BYTES ? [] : KINDS.filter((kind) => kind.name.test(name));
    return kinds.length > 0 ? { version, name, kinds } : [];
  });
  const found: SecretVersion[] = [];
  const blobs = candidates.map(({ version }) => version.blob);
  await readObjects(git, blobs, (data, index) => {
    const { version, name, kinds } = candidates[index]!;
    const text = data.toString("latin1");
    const what = kinds.find(({ content }) => content.test(text))?.what;
    if (what) found.push({ ...version, what, isSample: TEMPLATE_NAME.test(name) || SAMPLE_FOLDER.test(version.path) });
  });
  return found;
}
