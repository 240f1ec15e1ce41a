import type { Job } from "../../base/pool.ts";

/** The work that a worker can be given, by name. Each loads only the code that it needs. */
export const JOBS: Record<string, () => Promise<Job>> = {
  async search() {
    const [{ setupOf }, { searchRunner }] = await Promise.all([
      import("../rebuild.ts"),
      import("../../fit/search/global.ts"),
    ]);
    return (study) => searchRunner(setupOf(study));
  },
  async profile() {
    const [{ fittedProblemOf }, { walkProfile }] = await Promise.all([
      import("../rebuild.ts"),
      import("../../fit/uncertainty/profile.ts"),
    ]);
    return ({ study, x }) => {
      const optimum = fittedProblemOf(study, x);
      return (task) => walkProfile(optimum, task);
    };
  },
  async derivedProfile() {
    const [{ fittedProblemOf }, { walkDerived }] = await Promise.all([
      import("../rebuild.ts"),
      import("../../fit/uncertainty/derived_profile.ts"),
    ]);
    return ({ study, x }) => {
      const optimum = fittedProblemOf(study, x);
      return (task) => walkDerived(optimum, task);
    };
  },
  async bootstrap() {
    const [{ fittedProblemOf }, { bootstrapRunner }] = await Promise.all([
      import("../rebuild.ts"),
      import("../../fit/uncertainty/bootstrap.ts"),
    ]);
    return ({ study, x }) => bootstrapRunner(fittedProblemOf(study, x));
  },
  async chain() {
    const [{ fittedProblemOf }, { PosteriorDensity }] = await Promise.all([
      import("../rebuild.ts"),
      import("../../fit/bayes/target.ts"),
    ]);
    return ({ study, x, settings }) => {
      const target = new PosteriorDensity(fittedProblemOf(study, x), settings);
      return (number) => target.sample(number);
    };
  },
  async sampling() {
    const [{ scenarioFromSpec }, { samplingRunner }] = await Promise.all([
      import("../scenario.ts"),
      import("../../analysis/sampling.ts"),
    ]);
    return ({ spec, request, measure }) =>
      samplingRunner(scenarioFromSpec(spec).open(request), request, measure);
  },
  homotopy: async () => (await import("../../numeric/homotopy/all_roots.ts")).pathRunner,
  steady: async () => (await import("../../families/reaction/steady/cells.ts")).cellRunner,
  async stochastic() {
    const { modelFromSpec } = await import("../../families/reaction/model.ts");
    const { PathRunner } = await import("../../families/reaction/stochastic/runner.ts");
    return ({ model, plan }) => {
      const { system } = modelFromSpec(model);
      const runner = new PathRunner(system.inAmounts?.() ?? system, plan);
      return (task) => runner.run(task);
    };
  },
  async watch() {
    const { serveOrder } = await import("./watch.ts");
    return () => serveOrder;
  },
};
