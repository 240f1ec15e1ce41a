/** Finds starts from the runs' separate fits: for the constants of laws, and for values that groups share. */
import { InputError } from "../../base/errors.ts";
import { LeastSquares } from "../../numeric/optimize/least_squares.ts";
import { holding, SumOfSquares, type Term } from "../../numeric/optimize/sum_of_squares.ts";
import { firstExperimentOf, type Predictor, type SeriesBlock } from "../model.ts";
import { EvaluationBudget } from "../objective/budget.ts";
import { SeriesTerm } from "../objective/series_term.ts";
import { requestFor, statedValue } from "../parameters/settings.ts";
import { minimize } from "../search/minimize.ts";
import { Setup } from "../setup.ts";

/** So many runs, spread over all, are enough to start a law from. */
const MAX_RUNS = 12;

/** One block fitted alone, with a value of its own for each of the model's parameters. */
async function fitAlone(setup: Setup, b: number): Promise<Map<string, number> | undefined> {
  const { model, experiments, problem, settings } = setup;
  const block = problem.blocks[b].underLaws?.inner ?? problem.blocks[b];
  const e = firstExperimentOf(problem, b);
  const parameters = Object.fromEntries(block.parameters.map(({ name, start, range, likely }) => {
    const request = requestFor(settings.parameters, name, e) ?? {},
      [low, high] = range ?? likely ?? [1, 1];
    if (typeof request !== "object") return [name, request];
    const { law, of: _, shared: __, ...own } = request;
    return [name, law && start === undefined ? { start: Math.sqrt(low * high) || 1, min: 0 } : own];
  }));
  // A family that gives every parameter a start from the data needs no global search here.
  const search = block.parameters.every(({ start, range }) => start !== undefined && range)
    ? "local"
    : "global";
  const own = {
    ...settings,
    parameters,
    search,
    noise: "common",
    loss: "absolute",
    priors: {},
    derived: {},
  } as const;
  try {
    const alone = new Setup(model, [experiments[e]], own);
    const { x, cost } = search === "local"
      ? await alone.solver.descend(alone.start, alone.box, {
        ...alone.precision.coarse,
        tolerance: 1e-2,
      })
      : await minimize(alone, { threads: 1 });
    return cost < Infinity ? new Map(Object.entries(alone.named(x))) : undefined;
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** How far the values that the unknowns give one block are from those of its own fit, as logarithms. */
function mismatchTerm(setup: Setup, b: number, own: Map<string, number>): Term {
  const block = setup.problem.blocks[b], { underLaws } = block;
  const targets = (underLaws?.inner ?? block).parameters.map(({ name }) => own.get(name)!);
  const predict: Predictor["predict"] = (values, out) =>
    (underLaws?.innerValues(values) ?? values).forEach((value, k) => {
      out[k] = targets[k] > 0 && value > 0 ? Math.log(value / targets[k]) : 0;
    });
  const zeros = targets.map(() => 0);
  const series = [{ name: "", unit: "", x: zeros, observed: zeros }];
  const { unknowns } = setup.terms[b],
    differencing = { ...setup.differencing(b), step: 1e-7, central: false };
  const term = new SeriesTerm(
    { ...block as SeriesBlock, series, predict, differentiate: undefined },
    unknowns,
    differencing,
    new EvaluationBudget(1),
  );
  // A run that cannot determine a parameter gives it a wild value, which must not lead the law.
  term.huberThreshold = 0.2;
  return term;
}

/** Whether some unknown is shared by some of the experiments, but not by all. */
function hasGroups({ unknowns }: Setup): boolean {
  return unknowns.some(({ key, name, experiments }) => key !== name && experiments.length > 1);
}

/** Moves the starts that the user did not give to where the runs' separate fits point, if that fits better. */
export async function adoptStartsOfRuns(setup: Setup): Promise<void> {
  const { problem: { blocks }, laws, unknowns, start, box, objective, settings } = setup;
  const isGrouped = hasGroups(setup);
  if (!isGrouped && !laws.some(({ builtIn }) => builtIn)) return;
  const stride = isGrouped ? 1 : Math.ceil(blocks.length / MAX_RUNS), terms: Term[] = [];
  for (let b = 0; b < blocks.length; b += stride) {
    const own = blocks[b].kind === "series" ? await fitAlone(setup, b) : undefined;
    if (own) terms.push(mismatchTerm(setup, b, own));
  }
  const stated = [...unknowns.keys()].filter((j) => {
    const { name, experiments: [e] } = unknowns[j],
      request = requestFor(settings.parameters, name, e);
    return request !== undefined && statedValue(request) !== undefined &&
      settings.search === "local";
  });
  const solver = new LeastSquares(new SumOfSquares(terms, start.length));
  const { x } = await solver.descend(start, holding(box, start, stated), {
    tolerance: 1e-4,
    noise: 1e-11,
    maxIterations: 30,
  });
  if (objective.cost(x) < objective.cost(start)) start.set(x);
}
