import type { Job } from "../base/pool.ts";
import { jobs as engine } from "./jobs/engine.ts";
import { jobs as files } from "./jobs/files.ts";
import { jobs as networks } from "./jobs/networks.ts";
import { jobs as solving } from "./jobs/solving.ts";

/** The work that a worker can be given, by name. Each loads only the code that it needs. */
export const JOBS: Record<string, () => Promise<Job>> = {
  ...engine,
  ...files,
  ...networks,
  ...solving,
};
