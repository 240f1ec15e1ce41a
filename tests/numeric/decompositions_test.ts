import assert from "node:assert/strict";
import { SolveError } from "../../lib/base/errors.ts";
import { qrEigenvalues } from "../../lib/numeric/linalg/hessenberg_qr.ts";
import { columnsOf, singularDecomposition } from "../../lib/numeric/linalg/singular_values.ts";
import { createRandom } from "../../lib/numeric/sampling/random.ts";
import { sum } from "../../lib/numeric/stats/statistics.ts";
import { assertClose } from "../testing.ts";

const random = createRandom(3);
const matrixOf = (height: number, width: number, entry = () => random() - 0.5): number[][] =>
  Array.from({ length: height }, () => Array.from({ length: width }, entry));

Deno.test("singularDecomposition() rebuilds tall, wide and repeating matrices at any scale", () => {
  const [held] = matrixOf(1, 200), repeating = [...matrixOf(10, 200), ...new Array(50).fill(held)];
  const huge = matrixOf(4, 4, () => 1e200 * random());
  for (const columns of [matrixOf(5, 30), matrixOf(30, 5), repeating, columnsOf(repeating), huge]) {
    const { values, left, right } = singularDecomposition(columns);
    const lefts = values.map((_, k) => left(k));
    columns.forEach((column, j) => {
      const rebuilt = lefts[0].map((_, i) =>
        sum(values.map((s, k) => s * lefts[k][i] * right[k][j]))
      );
      assertClose(rebuilt, Array.from(column), { atol: 1e-13 * values[0] });
    });
    assertClose(sum(lefts[0].map((value, i) => value * lefts[1][i])), 0, { atol: 1e-13 });
  }
  assert.equal(singularDecomposition(repeating).values.filter((value) => value > 1e-12).length, 11);
});

Deno.test("qrEigenvalues() keeps the traces of a matrix's powers, also where shifts cycle", () => {
  const cycle = [[0, 0, 0, 1], [1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0]];
  const sparse = Array.from(
    { length: 3000 },
    (_, n) => matrixOf(3 + n % 6, 3 + n % 6, () => Math.round(1.4 * (random() - 0.5))),
  );
  for (const matrix of [cycle, matrixOf(40, 40), ...sparse]) {
    const values = qrEigenvalues(matrix.map((row) => row.slice()));
    const square = sum(matrix.flatMap((row, i) => row.map((value, j) => value * matrix[j][i])));
    assertClose(
      [sum(values.map(([re]) => re)), sum(values.map(([re, im]) => re * re - im * im))],
      [sum(matrix.map((row, i) => row[i])), square],
      { atol: 1e-11 },
    );
  }
});

Deno.test("a decomposition of values that are not finite ends with an error", () => {
  const broken = (): number[][] => [[1, 2, 3], [4, NaN, 6], [7, 8, 9]];
  assert.throws(() => singularDecomposition(broken()), SolveError);
  assert.throws(() => qrEigenvalues(broken()), SolveError);
});
