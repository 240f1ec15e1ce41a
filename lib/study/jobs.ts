import type { Job } from "../base/pool.ts";

/** The work that a worker can be given, by name. Each loads only the code that it needs. */
export const JOBS: Record<string, () => Promise<Job>> = {
  async search() {
    const [{ setupOf }, { searchRunner }] = await Promise.all([
      import("./rebuild.ts"),
      import("../fit/search.ts"),
    ]);
    return (study) => searchRunner(setupOf(study));
  },
  async profile() {
    const [{ anchorOf }, { walkProfile }] = await Promise.all([
      import("./rebuild.ts"),
      import("../fit/profile.ts"),
    ]);
    return ({ study, x }) => {
      const anchor = anchorOf(study, x);
      return (task) => walkProfile(anchor, task);
    };
  },
  async bootstrap() {
    const [{ anchorOf }, { bootstrapRunner }] = await Promise.all([
      import("./rebuild.ts"),
      import("../fit/bootstrap.ts"),
    ]);
    return ({ study, x }) => bootstrapRunner(anchorOf(study, x));
  },
  async chain() {
    const [{ anchorOf }, { Target }] = await Promise.all([
      import("./rebuild.ts"),
      import("../fit/bayes/target.ts"),
    ]);
    return ({ study, x, settings }) => {
      const target = new Target(anchorOf(study, x), settings);
      return (number) => target.sample(number);
    };
  },
  async sampling() {
    const [{ scenarioFromSpec }, { samplingRunner }] = await Promise.all([
      import("./scenario.ts"),
      import("../analysis/sampling.ts"),
    ]);
    return ({ spec, request, measure }) =>
      samplingRunner(scenarioFromSpec(spec).open(request), request, measure);
  },
  homotopy: async () => (await import("../numeric/homotopy/all_roots.ts")).pathRunner,
  steady: async () => (await import("../reaction/steady/cells.ts")).cellRunner,
  async stochastic() {
    const { modelFromSpec } = await import("../reaction/model.ts");
    const { PathRunner } = await import("../reaction/stochastic/runner.ts");
    return ({ model, plan }) => {
      const runner = new PathRunner(modelFromSpec(model).system, plan);
      return (task) => runner.run(task);
    };
  },
  async watch() {
    const { serveOrder } = await import("./watch.ts");
    return () => serveOrder;
  },
};
