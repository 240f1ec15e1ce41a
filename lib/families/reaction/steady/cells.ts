/** The roots at many values of the free parameters, on as many threads as are worth it. */
import { runBatch, type Runner } from "../../../base/pool.ts";
import type { Warning } from "../../../base/report.ts";
import type { Spec } from "../../../fit/spec.ts";
import { modelFromSpec } from "../model.ts";
import type { ReactionModel } from "../reaction_model.ts";
import { Balance } from "./balance.ts";
import { findRoots, type FoundStates } from "./find.ts";
import type { SteadySettings } from "./options.ts";
import { pose } from "./pose.ts";
import type { Completeness, SteadyState } from "./types.ts";

/** Among many cells, a search has fewer starts than it has alone. */
const STARTS = 120;

function runnerOf(balance: Balance, settings: SteadySettings): Runner<number[], FoundStates> {
  const starts = settings.starts ?? Math.ceil(Math.min(STARTS, 2e5 / balance.sizes.length ** 2));
  return (values) => {
    balance.p.set(values);
    return findRoots(balance, { ...settings, starts, threads: 1, onProgress: undefined });
  };
}

/** The job of a worker. */
export function cellRunner(
  { model, settings, varied }: { model: Spec; settings: SteadySettings; varied: string[] },
): Runner<number[], FoundStates> {
  const posed = pose(modelFromSpec(model).system, settings, "find the steady states", { varied });
  return runnerOf(new Balance(posed), settings);
}

/** The roots at each list of values. */
export async function solveCells(
  model: ReactionModel,
  balance: Balance,
  { signal, onProgress, threads, ...settings }: SteadySettings,
  cells: number[][],
): Promise<FoundStates[]> {
  const found: FoundStates[] = [];
  const setup = (): unknown => ({ model: model.toSpec(), settings, varied: balance.posed.free });
  await runBatch({
    tasks: cells,
    run: runnerOf(balance, { ...settings, signal }),
    remote: { job: "steady", setup },
    onResult(result): void {
      found.push(result);
      onProgress?.({ stage: "parameter values", done: found.length, total: cells.length });
    },
    signal,
    threads,
  });
  return found;
}

/** Roots as the user is given them, at the balance's present values. */
export function statesOf(balance: Balance, { roots }: FoundStates): SteadyState[] {
  return roots.map(({ x, isolated, multiple }) => ({
    ...balance.local(x, multiple || !isolated),
    isolated,
  }));
}

/**
 * How far some lists of roots can be trusted.
 *
 * @param continuum What becomes of a continuum, as a sentence.
 */
export function completenessOf(
  balance: Balance,
  found: FoundStates[],
  continuum: string,
): Completeness {
  const doubt = found.find((each) => each.doubt)?.doubt;
  const warnings: Warning[] = [];
  if (found.some(({ roots }) => roots.some(({ isolated }) => !isolated))) {
    const message = `The steady states form a continuum, and are not isolated. ${continuum}`;
    warnings.push({ code: "continuum", message });
  }
  if (doubt) {
    const message = `The list may be incomplete: ${doubt}, so states were searched for from many ` +
      'starts. Raise "starts" to search harder.';
    warnings.push({ code: "incomplete", message });
  }
  return { complete: !doubt, warnings: [...warnings, ...balance.posed.warnings] };
}
