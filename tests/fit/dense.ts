/** Textbook algebra on dense matrices, and linear models whose fits it can work out in full. */
import { fitModel } from "../../lib/fit/fit.ts";
import { restoreFit } from "../../lib/fit/fitted_problem.ts";

export const sum = (values) => [...values].reduce((a, b) => a + b, 0);
export const dot = (a, b) => sum([...a].map((value, i) => value * b[i]));
export const minus = (a, b) => [...a].map((value, i) => value - b[i]);
export const transpose = (a) => a[0].map((_, j) => a.map((row) => row[j]));
export const apply = (a, vector) => a.map((row) => dot(row, vector));
export const form = (a, vector) => dot(vector, apply(a, vector));
export const product = (...all) => all.reduce((a, b) => a.map((row) => apply(transpose(b), row)));
export const square = (n, entry) =>
  Array.from({ length: n }, (_, i) => Array.from({ length: n }, (_, j) => entry(i, j)));

/** Gauss and Jordan's elimination of a positive definite matrix. */
export function invert(matrix) {
  const n = matrix.length,
    rows = matrix.map((row, i) => [...row, ...row.map((_, j) => +(i === j))]);
  let logDeterminant = 0;
  for (let k = 0; k < n; k++) {
    const pivot = rows[k][k];
    logDeterminant += Math.log(pivot);
    rows[k] = rows[k].map((value) => value / pivot);
    for (let i = 0; i < n; i++) {
      if (i !== k) rows[i] = rows[i].map((value, j, row) => value - row[k] * rows[k][j]);
    }
  }
  return { inverse: rows.map((row) => row.slice(n)), logDeterminant };
}

/** Generalised least squares of `y` on the columns of `design`, for errors of covariance `v`. */
export function regress(design, y, v = square(y.length, (i, j) => +(i === j))) {
  const { inverse: weights, logDeterminant } = invert(v);
  const weighted = product(transpose(design), weights);
  const information = product(weighted, design), inverted = invert(information);
  const values = apply(inverted.inverse, apply(weighted, y));
  const residuals = minus(y, apply(design, values));
  return {
    values,
    residuals,
    information,
    covariance: inverted.inverse,
    squares: form(weights, residuals),
    logDeterminant,
    logInformation: inverted.logDeterminant,
  };
}

/** Shares in proportion to the exponentials of some numbers. */
export function sharesOf(logs) {
  const weights = logs.map((log) => Math.exp(log - Math.max(...logs)));
  return weights.map((weight) => weight / sum(weights));
}

/** The gradient of a function, by central differences. */
export function slopesOf(f, at, step = 1e-6) {
  const moved = (k, by) => f(at.map((value, j) => j === k ? value + by : value));
  return [...at].map((_, k) => (moved(k, step) - moved(k, -step)) / (2 * step));
}

/**
 * Fits a * f(x) + b * g(x) + … and returns the result with the problem at its minimum.
 *
 * @param basis The functions' values at `x`.
 * @param blocks For each experiment, its series. They are replicates of one curve.
 */
export async function linearFit(basis, blocks, options = {}) {
  const predictor = (x) => ({
    predict: (values, out) => x.forEach((at, i) => out[i] = dot(basis(at), values)),
  });
  const parameters = basis(1).map((_, k) => ({
    name: "abc"[k],
    label: "",
    unit: "",
    min: -Infinity,
    max: Infinity,
    start: 1,
    shared: true,
  }));
  const problem = () => ({
    title: "linear",
    equations: [],
    blocks: blocks.map((series) => ({
      kind: "series",
      parameters,
      experiment: { x: { label: "x" }, quantity: "y", conditions: {} },
      series: series.map((own, s) => ({ name: `y${s + 1}`, unit: "", curve: 0, ...own })),
      curves: { names: [{ name: "y", unit: "" }], at: predictor },
      ...predictor(series.flatMap(({ x }) => x)),
    })),
  });
  const model = { name: "linear", toSpec: () => undefined, problem };
  const experiments = blocks.map(() => ({ toSpec: () => ({}) }));
  const result = await fitModel(model, experiments, { search: "local", threads: 1, ...options });
  return restoreFit(result, { model, experiments }, "test");
}
