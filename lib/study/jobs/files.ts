import type { Job } from "../../base/pool.ts";

/** Jobs for workers, by name. */
export const jobs: Record<string, () => Promise<Job>> = {
  async watch() {
    const { serveOrder } = await import("../watch.ts");
    return () => serveOrder;
  },
};
