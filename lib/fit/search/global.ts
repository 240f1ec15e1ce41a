/** The global search: local descents from the user's start, the model's own and scattered ones. */
import { runBatch } from "../../base/pool.ts";
import type { LeastSquares, Minimum } from "../../numeric/optimize/least_squares.ts";
import {
  distinctMinima,
  scatterStarts,
  type SearchRange,
} from "../../numeric/optimize/multistart.ts";
import { type Box, gather, holding } from "../../numeric/optimize/sum_of_squares.ts";
import { createRandom } from "../../numeric/sampling/random.ts";
import { plainName } from "../options.ts";
import type { Unknown } from "../parameters/unknown.ts";
import type { Setup } from "../setup.ts";

/**
 * A piece of the search that any thread can do: a descent of all unknowns from `x`, or a search of
 * one block's own (and, if `loose`, of those that it shares).
 */
export type SearchTask =
  | { x: Float64Array; settle?: boolean }
  | { x: Float64Array; block: number; loose: boolean; stream: number };

interface Outcome extends Minimum {
  spent: number;
}

/** How many blocks are fitted alone to propose values for the unknowns that all share. */
const PROPOSERS = 6;

/** The part of an unknown's likely range that its bounds allow. */
function likelyRange({ likely, lower, upper }: Unknown): SearchRange | undefined {
  if (!likely) return undefined;
  const [low, high] = [Math.max(likely[0], lower), Math.min(likely[1], upper)];
  return low < high ? { low, high, log: true } : undefined;
}

/** Whether a search of the unknown's own range would miss the middle third of its likely one. */
function missesLikely(unknown: Unknown): boolean {
  const { range } = unknown, likely = likelyRange(unknown);
  if (!likely) return false;
  const third = Math.cbrt(likely.high / likely.low);
  return !range || range.low > likely.low * third || range.high < likely.high / third;
}

/** The starts for some unknowns. How many is a heuristic, checked by the tests on synthetic runs. */
async function startsFor(
  setup: Setup,
  solver: LeastSquares,
  part: { x: Float64Array; box: Box; unknowns: ArrayLike<number>; stream: number },
): Promise<Float64Array[]> {
  const { x, box } = part;
  const ranges = Array.from(part.unknowns, (j) => setup.unknowns[j].range);
  // Each experiment's copy of a parameter plays the same part, so many add few minima.
  const names = Array.from(part.unknowns, (j) => plainName(setup.unknowns[j].key))
    .filter((_, k) => ranges[k] && box.lower[k] < box.upper[k]);
  const free = Math.min(names.length, 2 * new Set(names).size);
  const effort = setup.problem.effort ?? 1;
  const random = createRandom(setup.settings.seed, part.stream);
  const scatter = (over: typeof ranges, share: number): Promise<Float64Array[]> =>
    scatterStarts(solver.objective, x, box, over, {
      samples: Math.ceil(share * effort * Math.min(40 * (free + 1), 1000)),
      count: Math.ceil(share * effort * Math.min(4 * free + 2, 32)),
      random,
      pacer: setup.pacer,
    });
  const unknowns = Array.from(part.unknowns, (j) => setup.unknowns[j]);
  const isMissed = unknowns.some((one, k) => box.lower[k] < box.upper[k] && missesLikely(one));
  if (!isMissed) return await scatter(ranges, 1);
  // Far from the data's time scale the objective is flat, and a descent finds no way down.
  const likely = unknowns.map((unknown) => likelyRange(unknown) ?? unknown.range);
  return [...await scatter(likely, 1), ...await scatter(ranges, 0.5)];
}

function sharedUnknowns({ unknowns }: Setup): number[] {
  return unknowns.flatMap(({ blocks }, j) => blocks.length > 1 ? [j] : []);
}

/** Returns the function that does a setup's search tasks, here or in a worker. */
export function searchRunner(setup: Setup): (task: SearchTask) => Promise<Outcome> {
  const { budget, terms, precision: { coarse } } = setup;
  const shared = sharedUnknowns(setup);
  const solvers: LeastSquares[] = [];
  const solverOf = (b: number): LeastSquares => solvers[b] ??= setup.solverOf(b);
  const boxOf = (b: number, x: Float64Array, loose: boolean): Box => {
    const own = terms[b].unknowns;
    const held = [...own.keys()].filter((k) => !loose && shared.includes(own[k]));
    return holding(setup.boxOf(b), x, held);
  };

  const descendAll = async (start: Float64Array, settle?: boolean): Promise<Minimum> => {
    const x = start.slice();
    // New shared values suit no block's own, and a joint step would undo them rather than adapt.
    for (let b = 0; settle && b < terms.length; b++) {
      const own = gather(x, terms[b].unknowns);
      const settled = await solverOf(b).descend(own, boxOf(b, own, false), coarse);
      terms[b].unknowns.forEach((j, k) => x[j] = settled.x[k]);
    }
    return await setup.solver.descend(x, setup.box, coarse);
  };

  const searchBlock = async (task: Extract<SearchTask, { block: number }>): Promise<Minimum> => {
    const { x, block, loose, stream } = task;
    const [solver, box] = [solverOf(block), boxOf(block, x, loose)];
    const part = { x, box, unknowns: terms[block].unknowns, stream };
    const own = setup.problem.starts?.([block], box).map((start) => new Float64Array(start)) ?? [];
    let best = await solver.descend(x, box, coarse);
    for (const start of [...own, ...await startsFor(setup, solver, part)]) {
      const minimum = await solver.descend(start, box, coarse);
      if (minimum.cost < best.cost) best = minimum;
    }
    return best;
  };

  return async (task) => {
    const before = budget.spent;
    const minimum = await ("block" in task ? searchBlock(task) : descendAll(task.x, task.settle));
    // The count is charged when the result is delivered, wherever the task ran.
    const spent = budget.spent - before;
    budget.spent = before;
    return { ...minimum, spent };
  };
}

/** Searches the whole box, given the minimum below the user's start. The best comes first. */
export async function searchGlobally(
  setup: Setup,
  first: Minimum,
  threads: number | undefined,
): Promise<Minimum[]> {
  const { budget, terms, unknowns, box, problem, objective } = setup;
  const run = searchRunner(setup);
  const runAll = async (tasks: SearchTask[]): Promise<Minimum[]> => {
    const minima: Minimum[] = [];
    // Which task a budget cuts short would depend on timing, so a tight one keeps to one thread.
    const roomy = budget.limit - budget.evaluations > 25_000 && setup.model.toSpec() !== undefined;
    await runBatch({
      tasks,
      run,
      threads,
      remote: roomy ? { job: "search", setup: () => setup.study() } : undefined,
      onResult: ({ spent, ...minimum }, index) => {
        budget.spent = Math.min(budget.spent + spent, budget.limit * budget.blocks);
        if (!("block" in tasks[index])) objective.observe?.(minimum.x, minimum.cost);
        minima.push(minimum);
      },
    });
    return minima;
  };
  const placed = (x: Float64Array, b: number, own: ArrayLike<number>): Float64Array => {
    const copy = x.slice();
    terms[b].unknowns.forEach((j, k) => copy[j] = own[k]);
    return copy;
  };
  const all = unknowns.map((_, j) => j);
  const blocks = terms.map((_, b) => b);
  const free = (j: number): boolean => box.lower[j] < box.upper[j];
  const local = all.filter((j) => unknowns[j].blocks.length === 1);

  if (terms.length === 1 || !local.some(free)) {
    const starts = [
      ...problem.starts?.(blocks, setup.boxOf(0)).map((own) => placed(setup.start, 0, own)) ?? [],
      ...await startsFor(setup, setup.solver, { x: setup.start, box, unknowns: all, stream: 0 }),
    ];
    return [first, ...await runAll(starts.map((x) => ({ x })))].sort((a, b) => a.cost - b.cost);
  }

  // With the shared unknowns held, blocks are independent. Searching them one at a time keeps the
  // work linear in their number, and finds minima that no scatter in all dimensions would.
  let stream = 0;
  const searchBlocks = (x: Float64Array, which: number[], loose: boolean): Promise<Minimum[]> =>
    runAll(which.map((block) => {
      return { x: gather(x, terms[block].unknowns), block, loose, stream: ++stream };
    }));
  const minima = [first];
  const best = (): Minimum => minima.sort((a, b) => a.cost - b.cost)[0];
  const improveBlocks = async (): Promise<void> => {
    const x = best().x.slice();
    (await searchBlocks(x, blocks, false)).forEach((own, b) =>
      terms[b].unknowns.forEach((j, k) => x[j] = own.x[k])
    );
    minima.push(...await runAll([{ x }]));
  };
  await improveBlocks();
  let searched = best().cost;
  if (sharedUnknowns(setup).some(free)) {
    const { x } = best();
    const proposers = blocks.filter((b) => b % Math.ceil(blocks.length / PROPOSERS) === 0);
    const proposals = distinctMinima(
      (await searchBlocks(x, proposers, true)).map((own, i) => {
        return { x: placed(x, proposers[i], own.x), cost: own.cost };
      }),
    ).map((proposal) => proposal.x);
    const part = { x, box: holding(box, x, local), unknowns: all, stream: 0 };
    const starts = [...proposals, ...await startsFor(setup, setup.solver, part)];
    minima.push(...await runAll(starts.map((x) => ({ x, settle: true }))));
    for (let round = 0; round < 3 && best().cost < searched * (1 - 1e-4); round++) {
      searched = best().cost;
      await improveBlocks();
    }
  }
  best();
  return minima;
}
