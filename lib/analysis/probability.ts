/** The probability that a model with uncertain parameters ever violates a threshold. */
import type { Report, Warning } from "../base/report.ts";
import { counted, listOf } from "../base/text.ts";
import { z } from "../deps/zod.ts";
import { studentFactor } from "../numeric/stats/statistics.ts";
import { type Drawer, rowsOf } from "./draws.ts";
import { inequalitiesIn } from "./inequality.ts";
import { spanOf, textsSchema } from "./options.ts";
import { failureWarnings, sample } from "./sampling.ts";
import type { Scenario } from "./scenario.ts";
import { drawAll, type UncertainOptions, uncertainShape } from "./uncertain.ts";

/** The options of {@link violationProbability}. */
export interface ViolationOptions extends UncertainOptions {
  /** The violations, such as `"I > 700"`. Each counts if it holds at any time of the run. */
  thresholds: string | readonly string[];
}

/** A probability that was found by sampling. */
export interface Probability {
  /** The share of the runs that succeeded. */
  probability: number;
  /** Its standard error, as for independent runs. The design's is no larger. */
  stdError: number;
  /** Wilson's 95% interval, widened so that failed runs may have gone either way. */
  interval: [number, number];
}

/** The probability that any of some thresholds is violated. */
export interface Violation extends Probability {
  /** The same for each threshold by itself. */
  thresholds: Record<string, Probability>;
  /** The names that were drawn. */
  uncertain: string[];
  /** The runs that succeeded, or that were seen to violate a threshold before they failed. */
  samples: number;
  /** The other runs. */
  failed: number;
  /** What to know before trusting it. */
  warnings: Warning[];
}

/** The schema of {@link ViolationOptions}. */
export const violationSchema = z.strictObject({ thresholds: textsSchema, ...uncertainShape });

/** What is being done, to follow "Cannot". */
export const VIOLATION_ACTION = "find the probability";

function wilson(count: number, total: number, side: 1 | -1): number {
  const z = studentFactor(Infinity);
  if (count === (side > 0 ? total : 0)) return count / total;
  const spread = z * Math.sqrt(count * (total - count) / total + z * z / 4);
  return (count + z * z / 2 + side * spread) / (total + z * z);
}

/** The probability of a violation in a scenario, with `drawer` for what a fit or a posterior knows. */
export async function violationIn(
  scenario: Scenario,
  drawer: Drawer | undefined,
  options: z.output<typeof violationSchema>,
): Promise<Violation> {
  const { samples: total } = options, { end } = spanOf(scenario, options, VIOLATION_ACTION);
  const draws = await drawAll(scenario, drawer, options, VIOLATION_ACTION);
  const varying = [...draws.columns.keys()],
    place = { action: VIOLATION_ACTION, key: "thresholds" };
  const tests = inequalitiesIn(scenario, options.thresholds, { varying, end }, place);
  const request = { of: tests.map(({ margin }) => margin), varying, end };
  const runs = await sample(scenario, request, "margin", rowsOf(draws, total), options);
  const { failed, values } = runs, samples = total - failed;
  const probabilityOf = (members: number[]): Probability => {
    let [count, unknown] = [0, 0];
    for (let at = 0; at < values.length; at += tests.length) {
      if (members.some((j) => tests[j].strict ? values[at + j] > 0 : values[at + j] >= 0)) count++;
      else if (members.some((j) => Number.isNaN(values[at + j]))) unknown++;
    }
    const known = Math.max(total - unknown, 1), probability = count / known;
    return {
      probability,
      stdError: Math.sqrt(probability * (1 - probability) / known),
      interval: [wilson(count, total, -1), wilson(count + unknown, total, 1)],
    };
  };
  const effect = "and the probability leaves them out, though its interval allows for them";
  return {
    ...probabilityOf([...tests.keys()]),
    thresholds: Object.fromEntries(tests.map(({ text }, j) => [text, probabilityOf([j])])),
    uncertain: varying,
    samples,
    failed,
    warnings: [...failureWarnings(runs, total, effect), ...draws.warnings],
  };
}

/** The probabilities as a table. */
export function violationReport(violation: Violation): Report {
  const { thresholds, samples, uncertain, warnings } = violation, each = Object.entries(thresholds);
  const all = each.length > 1 ? [...each, ["any of them", violation] as const] : each;
  return {
    title: "Probability of a violation",
    sections: [
      { kind: "text", lines: [`${counted(samples, "run")}, with ${listOf(uncertain)} uncertain.`] },
      {
        kind: "table",
        title: "At any time of the run",
        columns: ["Violation", "Probability", "Std. error", "95% from", "to"],
        digits: [0, 3, 2, 3, 3],
        rows: all.map((
          [text, { probability, stdError, interval }],
        ) => [text, probability, stdError, ...interval]),
      },
      { kind: "warnings", warnings },
    ],
  };
}
