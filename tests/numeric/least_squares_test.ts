import assert from "node:assert/strict";
import { LeastSquares } from "../../lib/numeric/optimize/least_squares.ts";
import { SumOfSquares } from "../../lib/numeric/optimize/sum_of_squares.ts";
import { assertClose } from "../testing.ts";

const PRECISION = { tolerance: 1e-16, noise: 1e-13, maxIterations: 500 };

/** @param residuals Returns, for each residual, its value and then its derivatives. */
function descend(residuals, start, { lower, upper, ...precision } = {}) {
  const n = start.length, visited = [];
  const cost = (x) => {
    visited.push([...x]);
    return residuals(x).reduce((total, [r]) => total + r * r, 0);
  };
  const term = {
    unknowns: Int32Array.from(start.keys()),
    cost,
    linearize(x, _box, hessian, gradient) {
      for (const [r, ...slopes] of residuals(x)) {
        slopes.forEach((a, i) => {
          gradient[i] += a * r;
          slopes.forEach((b, j) => hessian[i * n + j] += a * b);
        });
      }
      return cost(x);
    },
  };
  const box = {
    lower: Float64Array.from(lower ?? start.map(() => -Infinity)),
    upper: Float64Array.from(upper ?? start.map(() => Infinity)),
  };
  return new LeastSquares(new SumOfSquares([term], n))
    .descend(Float64Array.from(start), box, { ...PRECISION, ...precision })
    .then((minimum) => ({ ...minimum, visited }));
}

const rosenbrock = ([x, y]) => [[10 * (y - x * x), -20 * x, 10], [1 - x, -1, 0]];
/** The line a + b·t through (0, 1), (1, 3) and (2, 4), whose best fit is a = 7/6, b = 3/2. */
const line = ([a, b]) => [1, 3, 4].map((y, t) => [a + b * t - y, 1, t]);

Deno.test("a linear problem ends at the solution of its normal equations", async () => {
  const { x, cost, end } = await descend(line, [0, 0]);
  assertClose(x, [7 / 6, 1.5], { rtol: 1e-8 });
  assertClose(cost, 1 / 6, { rtol: 1e-12 });
  assert.equal(end, "converged");
});

Deno.test("Rosenbrock's valley is followed to its end", async () => {
  const { x, visited } = await descend(rosenbrock, [-1.2, 1]);
  assertClose(x, [1, 1], { rtol: 1e-8 });
  assert.ok(visited.length < 100, `${visited.length} evaluations`);
});

Deno.test("an unknown stops on its bound, the others adapt, and no point lies outside", async () => {
  const { x, end, visited } = await descend(line, [0, 0], { upper: [Infinity, 1] });
  assertClose(x, [5 / 3, 1], { rtol: 1e-8 });
  assert.equal(end, "converged");
  assert.ok(visited.every(([, b]) => b <= 1));
});

Deno.test("equal bounds hold an unknown, and a start outside the box is moved in", async () => {
  const { x } = await descend(line, [9, 0], { lower: [0, -10], upper: [0, 10] });
  assertClose(x, [0, 11 / 5], { rtol: 1e-8 });
});

Deno.test("the units of an unknown do not change the path", async () => {
  const scaled = ([x, y]) => rosenbrock([x * 1024, y]).map(([r, a, b]) => [r, a * 1024, b]);
  const [plain, other] = [
    await descend(rosenbrock, [-1, 1]),
    await descend(scaled, [-1 / 1024, 1]),
  ];
  assert.deepEqual(other.visited.map(([x, y]) => [x * 1024, y]), plain.visited);
});

Deno.test("a step to where the model is undefined is rejected and shortened", async () => {
  const { x, visited } = await descend(([k]) => [[Math.log(k) + 5, 1 / k]], [1]);
  assert.ok(visited.some(([k]) => k < 0));
  assertClose(x, [Math.exp(-5)], { rtol: 1e-8 });
});

Deno.test("an undefined start and a spent budget are endings, not errors", async () => {
  assert.equal((await descend(([k]) => [[Math.log(k), 1 / k]], [-1])).end, "undefined");
  assert.equal((await descend(rosenbrock, [-1.2, 1], { maxIterations: 2 })).end, "iterations");
});

Deno.test("an unknown without effect stays where it started", async () => {
  assertClose((await descend(([a]) => [[a - 2, 1, 0], [a - 4, 1, 0]], [0, 7])).x, [3, 7], {
    rtol: 1e-8,
  });
});
