export const pathOf = (kind) => (kind === "pull" ? "merge_requests" : "issues");

/** What a store holds, in the forms that GitLab's API docs show. */
export function gitLabAnswers(store, uploads) {
  const { url } = store;
  const showProject = (repo) => ({
    ...{ id: repo.id, path_with_namespace: repo.path, web_url: repo.url, description: repo.description || null },
    ...{ topics: repo.topics, archived: repo.archived, visibility: repo.visibility },
    ...{ empty_repo: !store.tip(repo, "refs/heads"), forked_from_project: repo.fork ? { id: 1 } : undefined },
    ...{ merge_method: repo.mergeCommits ? "merge" : "ff", squash_option: "default_off" },
    issues_access_level: repo.issuesAccess ?? "enabled",
    ...{ merge_requests_access_level: "enabled", releases_access_level: "enabled" },
  });
  const showLabel = (label) => ({ ...label, color: `#${label.color}` });
  const showMilestone = ({ id, title, description, due, closed }) => ({
    ...{ id, iid: 1, title, description, due_date: due ?? null },
    state: closed ? "closed" : "active",
  });
  const showAuthor = ({ author, date }) => ({ author: { username: author }, created_at: date });
  const showItem = (repo, item, details) => ({
    ...{ ...showAuthor(item), id: item.id, iid: item.number, title: item.draft ? `Draft: ${item.title}` : item.title },
    ...{ description: item.body || null, state: item.closed ? "closed" : "opened" },
    web_url: `${repo.url}/-/${pathOf(item.kind)}/${item.number}`,
    labels: details ? repo.labels.filter(({ name }) => item.labels.includes(name)).map(showLabel) : item.labels,
    milestone: repo.milestones.filter(({ title }) => title === item.milestone).map(showMilestone)[0] ?? null,
    ...(item.kind === "issue"
      ? { confidential: item.confidential ?? false, moved_to_id: item.movedTo ?? null }
      : {
          ...{
            draft: item.draft ?? false,
            source_branch: item.head,
            target_branch: item.base,
            target_project_id: repo.id,
          },
          source_project_id: store.repo(item.fork ?? repo.path).id,
          sha: item.fork ? item.commit : store.tip(repo, `refs/heads/${item.head}`),
        }),
  });
  const showNote = (note) => ({
    ...showAuthor(note),
    id: note.id,
    body: note.body,
    system: note.system ?? false,
    internal: note.internal ?? false,
  });
  const showRelease = (repo, release) => {
    const links = release.files.map(({ id, name, content }) => {
      uploads.set(`${id}`, content);
      return { id, name, url: `${url}/-/project/${repo.id}/uploads/${id}/file`, link_type: "other" };
    });
    const { tag, title, body, date } = release;
    return {
      ...showAuthor(release),
      tag_name: tag,
      name: title,
      description: body,
      released_at: date,
      assets: { links },
    };
  };
  return { showProject, showLabel, showMilestone, showItem, showNote, showRelease };
}
