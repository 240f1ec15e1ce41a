import type { Job } from "../../base/pool.ts";

/** Jobs for workers, by name. */
export const jobs: Record<string, () => Promise<Job>> = {};
