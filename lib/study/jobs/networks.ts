import type { Job } from "../../base/pool.ts";

/** Jobs for workers, by name. */
export const jobs: Record<string, () => Promise<Job>> = {
  homotopy: async () => (await import("../../numeric/homotopy/all_roots.ts")).pathRunner,
  steady: async () => (await import("../../reaction/steady/cells.ts")).cellRunner,
  async stochastic() {
    const { modelFromSpec } = await import("../../reaction/model.ts");
    const { PathRunner } = await import("../../reaction/stochastic/runner.ts");
    return ({ model, plan }) => {
      const runner = new PathRunner(modelFromSpec(model).system, plan);
      return (task) => runner.run(task);
    };
  },
};
