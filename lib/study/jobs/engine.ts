import type { Job } from "../../base/pool.ts";

/** Jobs for workers, by name. */
export const jobs: Record<string, () => Promise<Job>> = {
  async search() {
    const [{ setupOf }, { searchRunner }] = await Promise.all([
      import("../rebuild.ts"),
      import("../../fit/search.ts"),
    ]);
    return (study) => searchRunner(setupOf(study));
  },
};
