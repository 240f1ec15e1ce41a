/** Predicts a Sovová fit's curve in another vessel. */
import { InputError } from "../../base/errors.ts";
import { optionName } from "../../base/message.ts";
import { offered } from "../../base/offer.ts";
import type { Warning } from "../../base/report.ts";
import { formatNumber, listOf, quote } from "../../base/text.ts";
import { validate } from "../../base/validate.ts";
import { z } from "../../deps/zod.ts";
import { type Quantity, quantityReadBy, valueIn } from "../../expr/quantity.ts";
import { chooseExperiment } from "../../fit/choose_experiment.ts";
import type { RestoredFit } from "../../fit/fitted_problem.ts";
import type { Law } from "../../fit/laws/law.ts";
import { variablesIn, variablesOf } from "../../fit/laws/variables.ts";
import type { Predictor, Problem } from "../../fit/model.ts";
import type { Condition, CurveResult, Estimate } from "../../fit/result/result.ts";
import { linearEstimate } from "../../fit/uncertainty/estimates.ts";
import { bandedCurve, propagate } from "../../fit/uncertainty/propagate.ts";
import { gather } from "../../numeric/optimize/sum_of_squares.ts";
import { extent, linspace } from "../../numeric/stats/statistics.ts";
import { echoConditions } from "./bed.ts";
import { describeState, fluidDensity } from "./co2.ts";
import { type Bed, conditionSchema, drySolid, volumeFlow } from "./conditions.ts";
import { runOf } from "./curve.ts";
import { totalOf } from "./definition.ts";
import { lacksTime } from "./frame.ts";
import { exactSovova } from "./models/sovova_exact.ts";
import {
  CRITERIA,
  type Criterion,
  flowUnder,
  packingOf,
  sizeVessel,
  velocityRatio,
} from "./plant.ts";
import { bedFor, predictorAt } from "./run.ts";

/** The other vessel, and the question. What is left out of the vessel keeps its shape and packing. */
export interface ScaleUpOptions {
  /** The mass of solid in the other vessel, in g. */
  solidMass?: Quantity;
  /** The height of its bed, in cm. */
  bedHeight?: Quantity;
  /** The diameter of its bed, in cm. */
  bedDiameter?: Quantity;
  /** What is kept equal, which sets the flow. Default `"flow-per-mass"`. */
  criterion?: Criterion;
  /** The mass flow in g/min, in place of a criterion; or a volume flow, if the laboratory's was one. */
  flowRate?: Quantity;
  /** The share of the extractable total to reach: the answer gives the time and the solvent. */
  recovery?: Quantity;
  /** The time in minutes to reach `recovery` in, in place of a criterion: the answer gives the flow. */
  duration?: Quantity;
  /** The minutes to predict at. Default: as long as the laboratory run, in time and in solvent. */
  times?: Quantity[];
  /** The fitted curve to scale up, by name or by number from 1. Needed if there are several. */
  experiment?: string | number;
}

/** A prediction for another vessel. */
export interface ScaleUp {
  /** What set the flow. */
  criterion: Criterion | "flow-rate" | "duration";
  /** The other vessel's conditions, in lab units. */
  conditions: Record<string, Condition>;
  /** The extract in grams against minutes, with its confidence band. */
  curve: CurveResult;
  /** In SI: `flowRate`, and with a `recovery`, the `time`, `solvent`, `solventPerSolid` and `extract`. */
  derived: Record<string, Estimate>;
  /** What the prediction takes for granted. */
  assumptions: string[];
  /** What to know before trusting it, the fit's own warnings included. */
  warnings: Warning[];
}

const amount = (unit: string): z.ZodType<number, Quantity> =>
  quantityReadBy((quantity) => valueIn(quantity, unit));

/** The schema of {@link ScaleUpOptions}. */
export const scaleUpSchema = z.strictObject({
  solidMass: offered(conditionSchema("solidMass").optional(), {
    help: "the mass of solid in the other vessel",
    value: "g",
  }),
  bedHeight: offered(conditionSchema("bedHeight").optional(), {
    help: "the height of its bed",
    value: "cm",
  }),
  bedDiameter: offered(conditionSchema("bedDiameter").optional(), {
    help: "the diameter of its bed",
    value: "cm",
  }),
  criterion: offered(z.enum(["flow-per-mass", "residence-time", "velocity"]).optional(), {
    help: "what is kept equal, by default the first",
  }),
  flowRate: offered(conditionSchema("flowRate").optional(), {
    help: "the flow, in place of a criterion",
    value: "g/min",
  }),
  recovery: offered(
    amount("").refine(
      (share) => share > 0 && share < 1,
      'must be a share between 0 and 1, such as 0.8 or "80%"',
    ).optional(),
    { help: "find the time and solvent for this share of x0, such as 80%", value: "share" },
  ),
  duration: offered(amount("min").refine((minutes) => minutes > 0, "must be above 0").optional(), {
    help: "find the flow that reaches the recovery in this time",
    value: "min",
  }),
  times: offered(
    z.array(amount("min").refine((minutes) => minutes >= 0, "must be at least 0")).min(1)
      .optional(),
    { help: "the times to predict at", value: "min" },
  ),
  experiment: offered(z.union([z.string(), z.int().min(1)]).optional(), {
    help: "the curve to scale up, by name or number",
    value: "name",
  }),
});

function refuse(cause: string, key?: string): never {
  throw new InputError(`Cannot scale up: ${cause}`, { key });
}

function extractAt(bed: Bed, values: Float64Array, time: number): number {
  const out = new Float64Array(1);
  exactSovova.extract(bed, values, Float64Array.of(time), out);
  return out[0];
}

/** Where a rising function passes zero, within twelve decades around a guess; else NaN. */
function crossing(f: (value: number) => number, guess: number): number {
  let [low, high] = [guess / 1e6, guess * 1e6];
  if (!(f(low) < 0 && f(high) > 0)) return NaN;
  for (let halving = 0; halving < 60; halving++) {
    const middle = Math.sqrt(low * high);
    if (f(middle) < 0) low = middle;
    else high = middle;
  }
  return high;
}

function checkQuestion(fit: RestoredFit, options: ScaleUpOptions): void {
  const { model, study } = fit.result;
  if (model !== "sovova") {
    refuse(`only the Sovová model accounts for the vessel, and this fit is of ${quote(model)}`);
  }
  if (study.model?.nh !== undefined) {
    refuse(
      `parameters that were fitted on a grid carry its error; fit without ${optionName("nh")} and ${
        optionName("nt")
      }`,
    );
  }
  if (fit.setup.experiments.some((curve) => lacksTime(runOf(curve)!))) {
    refuse(
      `Z and W hold at one flow in one bed; give the curve its ${
        optionName("flowRate")
      } and its bed`,
    );
  }
  if (fit.result.experiments.some(({ parameters }) => parameters.y0?.value > 0)) {
    refuse('the model does not say what extract "y0" another vessel starts with; fit without it');
  }
  const rules = (["criterion", "flowRate", "duration"] as const).filter((key) =>
    options[key] !== undefined
  );
  if (rules.length > 1) {
    refuse(
      `${optionName(rules[0])} and ${optionName(rules[1])} both set the flow; give one`,
      rules[1],
    );
  }
  if (options.duration !== undefined && options.recovery === undefined) {
    refuse(`${optionName("duration")} needs a ${optionName("recovery")} to reach`, "recovery");
  }
}

/** The density that turns a volume flow into a mass flow: that at the laboratory's own meter. */
function meteredDensity({ flowTemperature, flowPressure }: Bed): number {
  if (flowTemperature && flowPressure) return fluidDensity(flowTemperature, flowPressure);
  return refuse(
    `${
      optionName("flowRate")
    } must be a mass flow, since the laboratory run names no pump or meter conditions`,
    "flowRate",
  );
}

/** Whether a law's variable is one that another vessel changes. */
function isOfFlow(name: string): boolean {
  return /^(?:u|flow_?rate|bed_?(?:height|diameter)|solid_?mass)$/i.test(name);
}

/** @param following The parameters whose laws give them other values in the other vessel. */
function transferAssumption(following: string[], faster: number): string {
  const kept = ["kya", "kxa"].filter((name) => !following.includes(name));
  const clauses = [
    following.length > 0 &&
    `${listOf(following)} ${following.length > 1 ? "follow their laws" : "follows its law"}`,
    kept.length > 0 &&
    `${listOf(kept)} ${kept.length > 1 ? "keep their fitted values" : "keeps its fitted value"}`,
  ].filter(Boolean);
  const velocity = `${formatNumber(faster, 3)} times the laboratory's superficial velocity`;
  return `${clauses.join(" and ")}, at ${velocity}.`;
}

/** The warnings that the other vessel takes a law beyond what the runs measured. */
function beyondLaws(laws: Law[], problem: Problem, plant: Bed): Warning[] {
  const runs = variablesIn(problem), there = variablesOf(echoConditions(plant));
  return laws.flatMap(({ parameter, variables, experiments }) =>
    variables.filter(isOfFlow).flatMap((name) => {
      const { label, value, unit } = there.get(name)!;
      const [low, high] = extent(experiments.map((e) => runs[e].get(name)!.value));
      if (value >= 0.99 * low && value <= 1.01 * high) return [];
      const [wanted, from, to] = [value, low, high].map((number) => formatNumber(number, 3));
      const cure = name === "u" ? "" : " A law of the velocity u carries over to another vessel.";
      const message = `The law of ${parameter.name} is used at a ${label.toLowerCase()} of ` +
        `${wanted} ${unit}, but the runs covered ${from} to ${to} ${unit}.${cure}`;
      return [{ code: "extrapolation", message }];
    })
  );
}

/** Predicts the curve of a restored Sovová fit in another vessel. */
export function scaleUpFit(fit: RestoredFit, options: ScaleUpOptions): ScaleUp {
  const { recovery, duration, flowRate, times, experiment, ...vessel } = validate(
    scaleUpSchema,
    options,
    "scale up",
  );
  checkQuestion(fit, options);
  const { setup, covariance, result } = fit;
  const b = chooseExperiment(result.experiments, experiment, "scale up");
  const run = runOf(setup.experiments[b])!;
  const block = setup.problem.blocks[b], { underLaws } = block;
  const names = (underLaws?.inner ?? block).parameters.map(({ name }) => name);
  /** The model's values in some bed, which laws may make depend on its flow. */
  const valuesIn = (bed: Bed, fitted: Float64Array): Float64Array =>
    underLaws?.innerValues(fitted, echoConditions(bed)) ?? fitted;
  const extractIn = (bed: Bed, fitted: Float64Array, time: number): number => {
    const values = valuesIn(bed, fitted);
    return extractAt(bedFor(bed, names)(values), values, time);
  };
  const best = gather(fit.x, setup.terms[b].unknowns);
  const lab = bedFor(run.bed, names)(valuesIn(run.bed, best));
  const { plant, assumed } = sizeVessel(lab, vessel);
  const rule = vessel.criterion ?? "flow-per-mass";
  const metered = volumeFlow(options.flowRate) !== undefined;
  plant.flowRate = metered
    ? flowRate! * meteredDensity(lab)
    : flowRate ?? flowUnder(rule, lab, plant);
  if (metered) {
    const state = describeState(lab.flowTemperature, lab.flowPressure);
    assumed.push(`The volume flow is measured as in the laboratory, at ${state}.`);
  }
  const labTime = extent(run.series.map(({ x }) => x.at(-1)!))[1] * run.time.seconds;

  /** The flow, the time, the solvent, the solvent per solid and the extract. */
  const answer = (values: Float64Array): number[] => {
    const bed = bedFor(plant, names)(valuesIn(plant, values));
    const goal = recovery! * totalOf(bed);
    const flow = duration === undefined ? bed.flowRate : crossing(
      (flowRate) => extractIn({ ...bed, flowRate }, values, 60 * duration) - goal,
      bed.flowRate,
    );
    if (recovery === undefined) return [flow];
    const time = duration === undefined
      ? crossing((t) => extractIn(bed, values, t) - goal, labTime)
      : 60 * duration;
    return [flow, time, flow * time, flow * time / drySolid(bed), goal];
  };
  const nominal = answer(best);
  if (nominal.some(Number.isNaN)) {
    const most = extractIn(
      { ...plant, flowRate: 1e6 * plant.flowRate },
      best,
      duration ? 60 * duration : 1e6 * labTime,
    );
    const when = duration ? `in ${formatNumber(duration)} min at any flow` : "however long it runs";
    refuse(
      `the fitted model recovers at most ${formatNumber(100 * most / totalOf(plant), 3)}% ${when}`,
      "recovery",
    );
  }
  const { uncertaintyOf } = propagate(
    fit,
    b,
    { predict: (values, out) => out.set(answer(values)) },
    nominal.length,
  );
  const described = [
    ["flowRate", "solvent flow", "kg/s"],
    ["time", `time to recover ${formatNumber(100 * recovery!)}%`, "s"],
    ["solvent", "solvent used by then", "kg"],
    ["solventPerSolid", "the same per mass of solid, S/F", "kg/kg"],
    ["extract", "extract by then", "kg"],
  ];
  const derived = Object.fromEntries(nominal.map((value, i): [string, Estimate] => {
    const [name, label, unit] = described[i];
    return [name, {
      ...linearEstimate(value, uncertaintyOf(i), covariance, [0, Infinity]),
      unit,
      label,
    }];
  }));

  plant.flowRate = nominal[0];
  const sameSolvent = labTime * flowUnder("flow-per-mass", lab, plant) / plant.flowRate;
  const at = times ??
    linspace(0, Math.max(labTime, sameSolvent, 1.1 * (nominal[1] ?? 0)) / 60, 121);
  const { predict } = predictorAt(exactSovova, bedFor(plant, names), at.map((t) => 60 * t), 1e-3);
  const predictor: Predictor = { predict: (values, out) => predict(valuesIn(plant, values), out) };
  const curve = {
    name: "Extract",
    unit: "g",
    ...bandedCurve(at, propagate(fit, b, predictor, at.length)),
  };

  const faster = velocityRatio(lab, plant);
  const reached = extractIn(lab, best, labTime) / totalOf(lab);
  const denser = packingOf(plant) / packingOf(lab);
  const warnings = [...result.warnings];
  if (recovery! > reached) {
    warnings.push({
      code: "extrapolation",
      message: `The laboratory run recovered ${formatNumber(100 * reached, 3)}% of x0, so ` +
        `${
          formatNumber(100 * recovery!)
        }% rests on the model's tail and on x0. Run the laboratory curve for longer to confirm it.`,
    });
  }
  if (Math.abs(Math.log(denser)) > 0.1) {
    warnings.push({
      code: "packing-differs",
      message:
        `The other bed holds ${formatNumber(denser, 3)} times as much solid per volume. kya and ` +
        "kxa are per volume of bed and may not carry over: check its mass and size.",
    });
  }
  const following = setup.laws.filter(({ variables }) => variables.some(isOfFlow));
  warnings.push(...beyondLaws(following, setup.problem, plant));
  const criterion = duration !== undefined
    ? "duration"
    : flowRate !== undefined
    ? "flow-rate"
    : rule;
  const assumptions = [
    ...criterion === rule ? [`The ${CRITERIA[rule]} is that of the laboratory.`] : [],
    ...assumed,
    "Temperature, pressure, the solid and its particle size stay the same.",
    transferAssumption(following.map(({ parameter }) => parameter.name), faster),
    ...names.includes("delay")
      ? ["The laboratory's delay is left out: times count from the first extract."]
      : [],
    ...lab.moisture > 0 ? ["The solid's mass is as weighed, at the laboratory's moisture."] : [],
    "The solvent passes evenly through the bed, with no channelling.",
    "Intervals and the band hold only the uncertainty of the fitted parameters, not of these assumptions.",
  ];
  return {
    criterion,
    conditions: echoConditions(plant),
    curve,
    derived,
    assumptions,
    warnings,
  };
}
