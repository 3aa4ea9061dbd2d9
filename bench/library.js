import { mergeRepos } from "../dist/index.js";

await mergeRepos("config.json");
