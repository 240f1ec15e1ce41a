/**
 * Profile intervals of derived quantities. A stiff spring pulls the quantity towards a target while
 * all the unknowns are fitted again. Wherever that ends, no other point with the same value of the
 * quantity has a lower cost, so it is a point of the quantity's profile.
 */
import { EnvelopeMatrix } from "../../numeric/linalg/envelope_matrix.ts";
import { clamp, LeastSquares } from "../../numeric/optimize/least_squares.ts";
import {
  type Box,
  gather,
  type Objective,
  type Point,
} from "../../numeric/optimize/sum_of_squares.ts";
import { sum } from "../../numeric/stats/statistics.ts";
import type { FittedProblem } from "../fitted_problem.ts";
import type { Predictor } from "../model.ts";
import { Evaluator } from "../objective/evaluator.ts";
import { Setup } from "../setup.ts";
import { stepOfDerived } from "./propagate.ts";

/** One side of the profile of one derived quantity of one block. */
export interface DerivedTask {
  block: number;
  quantity: number;
  direction: 1 | -1;
}

/** Where one side ended. */
export interface DerivedEnd extends Point {
  value: number;
  /** Whether the cost reached its limit there. If not, the quantity can go no further. */
  crossed: boolean;
  /** Whether the quantity was still growing when the walk gave up. */
  unbounded: boolean;
}

/** The spring is so many times as stiff as the data. */
const STIFFNESS = 30;
const MAX_DOUBLINGS = 24;

/** An objective plus `weight` times the squared distance of a quantity from a target. */
class SpringObjective implements Objective {
  readonly size: number;
  readonly hessian: EnvelopeMatrix;
  readonly gradient: Float64Array;
  target = 0;
  weight = 0;
  readonly #unknowns: Int32Array;
  readonly #evaluator: Evaluator;

  constructor(readonly setup: Setup, readonly task: DerivedTask) {
    const { objective, problem, terms, budget } = setup, { derived } = problem.blocks[task.block];
    [this.size, this.hessian, this.gradient] = [
      objective.size,
      objective.hessian,
      objective.gradient,
    ];
    this.#unknowns = terms[task.block].unknowns;
    const predict: Predictor["predict"] = (values, out) =>
      out[0] = derived!.compute(values)[task.quantity];
    const differencing = {
      ...setup.differencing(task.block),
      step: stepOfDerived(problem),
      central: true,
    };
    this.#evaluator = new Evaluator({ predict }, 1, differencing, budget);
  }

  valueAt(x: Float64Array): number {
    this.#evaluator.predict(gather(x, this.#unknowns));
    return this.#evaluator.predicted[0];
  }

  /** The quantity's derivatives by the block's unknowns. Those that the box holds are zero. */
  slopesAt(x: Float64Array, box: Box): Float64Array {
    const { jacobian, wanted } = this.#evaluator;
    this.#evaluator.differentiate(
      gather(x, this.#unknowns),
      this.setup.boxOf(this.task.block, box),
    );
    return jacobian.map((slope, k) => wanted[k] ? slope : 0);
  }

  cost(x: Float64Array): number {
    const cost = this.setup.objective.cost(x) + this.weight * (this.valueAt(x) - this.target) ** 2;
    return cost < Infinity ? cost : Infinity;
  }

  linearize(x: Float64Array, box: Box): number {
    const cost = this.setup.objective.linearize(x, box), slopes = this.slopesAt(x, box);
    const gap = this.#evaluator.predicted[0] - this.target, { values, offset } = this.hessian;
    if (!Number.isFinite(cost + gap + sum(slopes))) return Infinity;
    this.#unknowns.forEach((i, a) => {
      this.gradient[i] += this.weight * gap * slopes[a];
      this.#unknowns.forEach((j, b) => {
        if (j <= i) values[offset[i] + j] += this.weight * slopes[a] * slopes[b];
      });
    });
    return cost + this.weight * gap * gap;
  }
}

interface Station extends Point {
  /** How far the target lay from the best value. */
  distance: number;
  value: number;
  /** The root of the rise in cost, as a share of its value at the limit. */
  height: number;
}

/** Walks along one side of a derived quantity's profile. */
export async function walkDerived(
  { setup, x, covariance }: FittedProblem,
  task: DerivedTask,
): Promise<DerivedEnd> {
  const spring = new SpringObjective(setup, task), solver = new LeastSquares(spring, setup.pacer);
  const best = spring.valueAt(x), slopes = spring.slopesAt(x, covariance.box);
  const { unknowns } = setup.terms[task.block];
  const threshold = covariance.thresholdFor(unknowns, slopes), size = Math.abs(best) || Infinity;
  const first = Math.min(covariance.halfWidthOf(unknowns, slopes) || Infinity, 0.5 * size) / 2;
  const { fine } = setup.precision;
  const enough = {
    ...fine,
    tolerance: clamp(1e-7 * threshold / covariance.cost, fine.tolerance, 1e-3),
    maxIterations: 100,
  };
  const visit = async (distance: number, from: Station): Promise<Station> => {
    spring.target = best + task.direction * distance;
    spring.weight = STIFFNESS * threshold / distance ** 2;
    const found = await solver.descend(from.x, setup.box, enough);
    const cost = setup.objective.cost(found.x);
    const height = Math.sqrt(Math.max(0, cost - covariance.cost) / threshold);
    return { x: found.x, cost, distance, value: spring.valueAt(found.x), height };
  };

  let inside: Station = { x, cost: covariance.cost, distance: 0, value: best, height: 0 };
  if (!(first < Infinity)) return { ...inside, crossed: false, unbounded: true };
  let outside = await visit(first, inside);
  for (let doublings = 0; outside.height < 1; doublings++) {
    const moved = Math.abs(outside.value - inside.value) > 1e-4 * Math.abs(outside.value - best);
    if (!moved || doublings === MAX_DOUBLINGS) {
      return { ...outside, crossed: false, unbounded: moved };
    }
    inside = outside;
    outside = await visit(2 * inside.distance, inside);
  }
  let crossing = outside;
  for (let n = 0; n < 30 && Math.abs(crossing.height - 1) > 1e-4; n++) {
    const share = n % 3 === 2 ? 0.5 : (1 - inside.height) / (outside.height - inside.height) || 0.5;
    crossing = await visit(inside.distance + share * (outside.distance - inside.distance), inside);
    if (crossing.height < 1) inside = crossing;
    else outside = crossing;
  }
  return { ...crossing, crossed: true, unbounded: false };
}
