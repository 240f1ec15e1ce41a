import assert from "node:assert/strict";
import { DenseLU } from "../../lib/numeric/linalg/dense_lu.ts";
import { planElimination } from "../../lib/numeric/linalg/elimination.ts";
import { findRoot } from "../../lib/numeric/optimize/root.ts";
import { SparseLU } from "../../lib/numeric/linalg/sparse_lu.ts";
import { assertClose } from "../testing.ts";

Deno.test("dense LU pivots past a zero, and reports a singular matrix", () => {
  const lu = new DenseLU(3), b = Float64Array.of(7, 6, 13);
  lu.matrix.set([0, 2, 1, 1, 1, 1, 4, 0, 3]);
  assert.ok(lu.factor());
  lu.solve(b);
  assertClose(b, [1, 2, 3], { rtol: 1e-14 });
  lu.matrix.set([1, 2, 3, 2, 4, 6, 0, 0, 1]);
  assert.ok(!lu.factor());
});

function assertShiftsSolved(n: number): void {
  const rows = Int32Array.from({ length: 3 * n }, (_, e) => e / 3);
  const columns = rows.map((i, e) => (i + [1, 7, 2 + 3 * i % 5][e % 3]) % n);
  const entries = Float64Array.from(rows, (_, e) => Math.sin(e));
  const plan = planElimination(n, { rows, columns });
  for (const im of [0, 1.5]) {
    const x = Float64Array.from({ length: 2 * n }, (_, i) => i < n || im ? Math.cos(i) : 0);
    const b = x.map((value, i) => 4 * value + (i < n ? -im * x[i + n] : im * x[i - n]));
    for (const at of [0, n]) rows.forEach((i, e) => b[at + i] -= entries[e] * x[at + columns[e]]);
    const lu = new SparseLU(plan, im !== 0);
    assert.ok(lu.factor(entries, 4, im));
    lu.solve(b, 0, n);
    assertClose(b, x, { atol: 1e-14 });
  }
}

Deno.test("sparse LU solves real and complex shifts, by straight code and by loops", () => {
  for (const n of [9, 30]) assertShiftsSolved(n);
});

Deno.test("the hub of a star is eliminated last, which leaves no fill", () => {
  const others = Array.from({ length: 49 }, (_, i) => i + 1), hub = others.map(() => 0);
  const [rows, columns] = [Int32Array.of(...hub, ...others), Int32Array.of(...others, ...hub)];
  assert.equal(planElimination(50, { rows, columns }).columns.length, 50 + 2 * 49);
});

Deno.test("findRoot() reaches rounding in few calls, and ends on the far side of a jump", () => {
  let calls = 0;
  assertClose(findRoot((x) => (calls++, Math.exp(x) - 2), 0, 3), Math.LN2, { rtol: 1e-15 });
  assert.ok(calls < 20, `${calls} calls`);
  const jump = findRoot((x) => x < 0.3 ? 1e-9 : -1, 0, 1);
  assert.ok(jump >= 0.3 && jump < 0.3 + 1e-15);
});
