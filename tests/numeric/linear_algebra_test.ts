import assert from "node:assert/strict";
import { EnvelopeMatrix } from "../../lib/numeric/linalg/envelope_matrix.ts";
import { estimable, pseudoInverse } from "../../lib/numeric/linalg/pseudo_inverse.ts";
import { createRandom } from "../../lib/numeric/sampling/random.ts";
import { assertClose } from "../testing.ts";

Deno.test("an arrow-shaped system is solved within its envelope", () => {
  const matrix = new EnvelopeMatrix(Int32Array.of(0, 1, 0));
  matrix.values.set([4, 9, 2, 3, 6]);
  const right = new Float64Array(3);
  matrix.multiply(Float64Array.of(1, 2, 3), right);
  assert.deepEqual([...right], [10, 27, 26]);
  assert.ok(matrix.factor());
  matrix.solve(right);
  assertClose(right, [1, 2, 3], { rtol: 1e-14 });
});

Deno.test("of two equal columns, only the sum is estimable", () => {
  const inverse = pseudoInverse(
    Float64Array.of(4, 4, 0, 4, 4, 0, 0, 0, 1e-30),
    [true, true, true],
    1e-13,
  );
  assert.equal(inverse.flat.length, 1);
  assert.deepEqual(
    [[1, 0, 0], [1, 1, 0], [0, 0, 1]].map((gradient) => estimable(inverse, [0, 1, 2], gradient)),
    [false, true, true],
  );
  assertClose([inverse.inverse[0], inverse.inverse[8]], [0.25, 1e30], { rtol: 1e-14 });
});

Deno.test("neighbouring seeds and streams start far apart", () => {
  for (const first of [(i) => createRandom(i)(), (i) => createRandom(1, i)()]) {
    const draws = Array.from({ length: 4000 }, (_, i) => first(i) - 0.5);
    const mean = (f) => draws.reduce((sum, value, i) => sum + f(value, i), 0) / draws.length;
    assertClose(mean((value) => value), 0, { atol: 0.015 });
    assertClose(mean((value) => value * value), 1 / 12, { atol: 0.004 });
    assertClose(mean((value, i) => value * draws.at(i - 1)), 0, { atol: 0.004 });
  }
});
