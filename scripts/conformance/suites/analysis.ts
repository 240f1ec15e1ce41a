// deno-lint-ignore-file no-explicit-any
import assert from "node:assert/strict";
import * as kinefit from "../../../mod.ts";
import { quantileOfSorted } from "../../../lib/numeric/stats/statistics.ts";
import { assertClose } from "../../../tests/testing.ts";
import { seriesTable } from "../series_table.ts";
import { readCases, type Suite } from "../suite.ts";

type Check = (
  one: any,
  model: kinefit.ReactionModel,
  span: { start: number; end: number },
) => unknown;

const textOf = ([name, ...args]: [string, ...number[]]): string => `${name}(${args.join(", ")})`;

const textsOf = (priors: Record<string, any>): Record<string, string> =>
  Object.fromEntries(Object.entries(priors).map(([name, prior]) => [name, textOf(prior)]));

const extreme =
  (find: typeof kinefit.maximum): Check => ({ args, expected, tolerance }, model, span) => {
    const { time, value } = find(kinefit.simulate(model, span), args.sym);
    assertClose(time, expected.t, { atol: tolerance.t_abs, what: "time" });
    assertClose(value, expected.value, { rtol: tolerance.value_rel });
  };

const sensitivity =
  (peak: boolean): Check => async ({ args, expected, tolerance }, model, span) => {
    const { x: of, bounds, samples } = args;
    const found = await kinefit.sobol(model, {
      ...span,
      of,
      at: peak ? "maximum" : args.t,
      bounds,
      samples,
    });
    for (const [what, value] of Object.entries<number>(expected)) {
      const [a, b, order] = what.split("_");
      if (order === "second") {
        assertClose(found.second[a][b], value, { atol: tolerance.abs_second, what });
      } else {assertClose(found[b as "first"][a], value, {
          atol: tolerance.abs_first_and_total,
          what,
        });}
    }
  };

const weighed =
  (field: "score" | "weight"): Check => async ({ args, expected, tolerance }, model) => {
    const models = args.variants.map((parameters: any) => model.with({ parameters }));
    const { members } = await kinefit.blend(
      models,
      kinefit.experiment({ data: seriesTable(args.data, args.t) }),
    );
    assertClose(members.map((one) => one[field]), expected, {
      rtol: tolerance.rel,
      atol: tolerance.abs,
    });
  };

/** The extreme of a case's quantity under an intervention, from plain solves of one phase after another. */
function replayed(one: any, model: kinefit.ReactionModel, found: kinefit.Intervention): number {
  const cuts = [found.solution.start, ...found.window, found.solution.end];
  let [initial, highest] = [one.u0, -Infinity];
  for (let k = 0; k < 3; k++) {
    if (cuts[k] === cuts[k + 1]) continue;
    const parameters = k === 1 ? found.parameters : {};
    const run = kinefit.simulate(model, {
      start: cuts[k],
      end: cuts[k + 1],
      initial,
      parameters,
      rtol: 1e-12,
      atol: 1e-30,
    });
    initial = Object.fromEntries(Object.keys(initial).map((name) => [name, run.at(name, run.end)]));
    highest = Math.max(highest, kinefit.maximum(run, one.args.obs).value);
  }
  return highest;
}

/** Runs an intervention case with default tolerances, but for one whose note asks for its own. */
function intervene(one: any, model: kinefit.ReactionModel): Promise<kinefit.Intervention> {
  const { args, tspan: [start, last] } = one, end = args.duration ? start + args.duration : last;
  const goal = "reach" in args
    ? { reach: `${args.obs} > ${args.reach}` }
    : { keep: `${args.obs} < ${args.threshold}` };
  const atol = Number(/atol must be about (\S+\d)/.exec(one.how)?.[1]) || undefined;
  if (args.p2) {
    return kinefit.shortestIntervention(model, { ...goal, start, end, atol, change: args.p2 });
  }
  const constraints = args.ineq_cons?.map((text: string) => `${text} <= 0`);
  const { cost, bounds, intervention_tspan: window } = args;
  return kinefit.cheapestIntervention(model, {
    ...goal,
    start,
    end,
    atol,
    cost,
    bounds,
    window,
    constraints,
  });
}

const intervention: Check = async (one, model) => {
  const { args, expected: { feasible = true, start_between, ...expected }, tolerance } = one;
  const found = await intervene(one, model), [start, end] = found.window;
  assert.equal(found.feasible, feasible);
  if (!feasible) return;
  const values: any = { ...found.parameters, start, end, length: end - start, cost: found.cost };
  for (const [what, value] of Object.entries<number>(expected)) {
    assertClose(values[what], value, {
      rtol: what === "cost" ? tolerance.cost_rel : tolerance.rel,
      what,
    });
  }
  if (start_between) {
    assert.ok(
      start >= start_between[0] && start <= start_between[1] * (1 + tolerance.constraint_rel),
    );
  }
  const highest = replayed(one, model, found);
  const past = "reach" in args ? 1 - highest / args.reach : highest / args.threshold - 1;
  assert.ok(past <= tolerance.constraint_rel, `the threshold is passed by ${past}`);
};

const bayes: Check = async ({ args, expected, tolerance }, model) => {
  const data = kinefit.experiment({
    data: seriesTable(args.data, args.t),
    variances: args.sigma && args.sigma ** 2,
  });
  const noisePrior = args.noise_prior && textOf(args.noise_prior);
  const found = await kinefit.posterior(model, data, { priors: textsOf(args.priors), noisePrior });
  for (const [name, { mean, sd, ...quantiles }] of Object.entries<any>(expected)) {
    const own = found.parameters[name] ?? found.noise[name],
      sorted = Float64Array.from(own.samples).sort();
    assert.ok(
      own.effectiveSamples! >= 1000,
      `${name} has ${own.effectiveSamples} effective samples`,
    );
    assertClose(own.mean, mean, { atol: tolerance.mean_abs_in_sd * sd, what: `mean of ${name}` });
    assertClose(own.sd, sd, { rtol: tolerance.sd_rel, what: `sd of ${name}` });
    for (const [key, value] of Object.entries<number>(quantiles)) {
      const what = `${key} of ${name}`;
      assertClose(quantileOfSorted(sorted, Number(key.slice(1)) / 100), value, {
        atol: tolerance.quantile_abs_in_sd * sd,
        what,
      });
    }
  }
};

const CHECKS: Record<string, Check> = {
  get_timeseries: ({ args, expected, tolerance }, model, span) =>
    assertClose(kinefit.simulate(model, span).values(args.sym, args.t), expected, {
      rtol: tolerance.rel,
    }),
  get_max_t: extreme(kinefit.maximum),
  get_min_t: extreme(kinefit.minimum),
  get_threshold({ args, expected, tolerance }, model, span): void {
    const time = kinefit.thresholdTime(kinefit.simulate(model, span), args.obs, args.threshold);
    if (expected.reached) assertClose(time, expected.t, { atol: tolerance.t_abs });
    else assert.equal(time, undefined);
  },
  stop_at_threshold({ args, expected: { t, ...states }, tolerance: { rel } }, model, span): void {
    const solution = kinefit.simulate(model, {
      ...span,
      stopAt: { of: args.obs, value: args.threshold },
    });
    assertClose(solution.end, t, { rtol: rel });
    for (const [name, value] of Object.entries<number>(states)) {
      assertClose(solution.at(name, solution.end), value, { rtol: rel });
    }
  },
  get_sensitivity: sensitivity(false),
  get_sensitivity_of_maximum: sensitivity(true),
  model_forecast_score: weighed("score"),
  ensemble_weights: weighed("weight"),
  bayesian_datafit: bayes,
  async prob_violating_threshold({ args, expected, tolerance }, model, span): Promise<void> {
    const options = { ...span, thresholds: args.thresholds, distributions: textsOf(args.priors) };
    assertClose((await kinefit.violationProbability(model, options)).probability, expected, {
      atol: tolerance.abs,
    });
  },
  async get_uncertainty_forecast_quantiles(
    { args, expected, tolerance },
    model,
    span,
  ): Promise<void> {
    const { sym: of, t: times, samples, quants: quantiles } = args;
    const { outputs } = await kinefit.forecast(model, {
      ...span,
      of,
      times,
      samples,
      quantiles,
      distributions: textsOf(args.priors),
    });
    outputs[of].quantiles.forEach((row, q) =>
      assertClose(row, expected[q], { rtol: tolerance.rel_per_quantile[q] })
    );
  },
  optimal_threshold_intervention: intervention,
  optimal_parameter_intervention_for_threshold: intervention,
  optimal_parameter_threshold: intervention,
  optimal_parameter_intervention_for_reach: intervention,
};

/** All but the plain fits, which are among the concentration cases. */
export const cases: Suite = async (folder) =>
  (await readCases(`${folder}/reactions/analysis.json`)).cases
    .filter((one: any) => !["datafit", "global_datafit"].includes(one.function))
    .map((one: any) => ({
      name: one.id,
      async run(): Promise<void> {
        const model = kinefit.reactionModel(one.model, { initial: one.u0, parameters: one.p });
        await CHECKS[one.function](one, model, { start: one.tspan[0], end: one.tspan[1] });
      },
    }));
