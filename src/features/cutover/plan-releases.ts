import { byMark, keyOf, readMark, withMark } from "./marks.js";
import type { Planner } from "./planner.js";

/** A release is published only once it has its files, as GitHub can lock it at that moment. */
export function planReleases(planner: Planner): void {
  const { old, draft, passage } = planner;
  const { releases } = draft.monorepo;
  const copies = byMark(releases);
  for (const original of old.releases) {
    // Several drafts can name one tag. GitLab has no ids for releases, and no drafts.
    const key = keyOf(old.repo, "release", original.id || original.tag);
    const [copy, tag] = [copies.get(key), old.tags.get(original.url)];
    if (!copy && (!tag || (original.draft && !passage.to.hasDraftReleases))) {
      planner.notice("release-left", original.url);
      continue;
    }
    if (!copy && releases.some((other) => other.tag === tag)) {
      planner.notice("release-exists", original.url);
      continue;
    }
    const body = copy?.body ?? planner.body(original, { key, pending: "unfinished" }, "this release");
    const title = copy?.title ?? planner.title([original.tag, ""].includes(original.title) ? tag! : original.title);
    const { date, draft: isDraft, prerelease } = original;
    const release = { tag: tag ?? copy!.tag, title, body, date, draft: isDraft, prerelease };
    if (!copy) planner.add(key, { type: "release", release });
    for (const file of original.files)
      if (original.files.find(({ name }) => name === file.name) !== file)
        planner.notice("same-file-name", original.url);
      else if (!copy?.files.some(({ name, label }) => name === file.name || label === file.name))
        planner.add(`${key}/${file.name}`, { type: "file", on: key, file });
    if (readMark(body)!.pending)
      planner.add(key, { type: "publish", on: key, release: { ...release, body: withMark(body, { key }) } });
    else if (copy?.draft && !isDraft) planner.notice("state-differs", original.url);
  }
}
