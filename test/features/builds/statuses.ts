export const statuses = ({ repos }) => repos.map(({ name, before, after }) => `${name} ${before} ${after}`);
