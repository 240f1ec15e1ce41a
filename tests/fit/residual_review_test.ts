/** The warnings about residuals, on residuals whose statistics are worked out by hand. */
import assert from "node:assert/strict";
import { driftWarnings, mismatchWarnings, varianceWarnings } from "../../lib/fit/noise/review.ts";
import { range } from "./toy.ts";

function viewOf(predicted, residuals, { name = "y", scale = 1, x = range(predicted.length) } = {}) {
  const observed = predicted.map((f, i) => f - residuals[i]);
  return { series: { name, x, scale }, observed, predicted, residuals };
}

/** Residuals of size 1 whose sign changes after every `length` of them. */
const wave = (count, length) => range(count).map((i) => (-1) ** Math.floor((i - 1) / length));
const drift = (residuals, more) =>
  driftWarnings([{ block: {}, views: [viewOf(residuals.map(() => 50), residuals, more)] }]);

Deno.test("drift is told with its correlation, and with how much it widens intervals", () => {
  // Of 39 neighbours 3 differ in sign: ρ = 33 / 40, and √(73 / 7) = 3.2.
  assert.match(drift(wave(40, 10))[0].message, /correlate at 0\.8[23]\).*about 3\.2 times/);
  // Two runs on alternate rows, of opposite signs: ρ = 2 · 17 / 40, and √(74 / 6) = 3.5.
  const x = range(20).flatMap((t) => [t, t]), both = wave(20, 10).flatMap((r) => [r, -r]);
  assert.match(drift(both, { x })[0].message, /correlate at 0\.85\).*about 3\.5 times/);
});

Deno.test("drift is not told where chance or rounding explains it", () => {
  // ρ√(n − 1) is 2.48 for 12 values in two halves, 2.83 for 14, and 3.15 for 16.
  assert.deepEqual([12, 14, 16].map((n) => drift(wave(n, n / 2)).length), [0, 0, 1]);
  assert.deepEqual(drift(wave(40, 1)), []);
  assert.deepEqual(drift(wave(40, 10).map((r) => 1e-6 * r)), []);
});

Deno.test("given variances are doubted sooner the more points there are", () => {
  const doubted = (ratio, freedom) => varianceWarnings(ratio * freedom, freedom).length > 0;
  // The limit on the ratio is e^(0.7 + 4√(2 / ν)): 14.9 for 8 degrees of freedom, 3.0 for 200.
  assert.deepEqual([14, 16, 1 / 14, 1 / 16].map((r) => doubted(r, 8)), [false, true, false, true]);
  assert.deepEqual([2.9, 3.1].map((ratio) => doubted(ratio, 200)), [false, true]);
  assert.match(varianceWarnings(25 * 8, 8)[0].message, /are 5 times the size/);
});

const named = (views, assumed, freedom) =>
  mismatchWarnings(views, assumed, freedom).map(({ message }) => /"(\w+)"\.$/.exec(message)[1]);

Deno.test("noise in proportion is named once it lowers AIC by 11, in any unit", () => {
  // Ten values at 1 and ten at r, all 10% off: the gain is 20 ln((1 + r²) / 2r), which is 11 at 3.15.
  const views = (r, scale) => [
    viewOf(Array(10).fill(1), wave(10, 1).map((sign) => 0.1 * sign)),
    viewOf(Array(10).fill(r / scale), wave(10, 1).map((sign) => 0.1 * sign * r / scale), { scale }),
  ];
  for (const scale of [1, 1000]) {
    assert.deepEqual(named(views(3.1, scale), "common", 20), []);
    assert.deepEqual(named(views(3.2, scale), "common", 20), ["proportional"]);
    assert.deepEqual(named(views(3.2, scale), "proportional", 20), []);
  }
  // A fit that used up half of the points needs twice the gain, which r = 5.84 gives.
  assert.deepEqual([5.7, 6].map((r) => named(views(r, 1), "common", 10)), [[], ["proportional"]]);
});

Deno.test("noise of one size is named against proportional noise by the same rule", () => {
  const views = (r) => [1, r].map((f) => viewOf(Array(10).fill(f), wave(10, 1).map((s) => s / 10)));
  assert.deepEqual([3.1, 3.2].map((r) => named(views(r), "proportional", 20)), [[], ["common"]]);
});

Deno.test("a size for each series must also pay for its parameters", () => {
  // Two sizes cost 4 more than one, so 20 ln((1 + r²) / 2r) must pass 15, as it does at 3.98.
  const views = (r) =>
    [1, r].map((size, s) =>
      viewOf(Array(10).fill(50), wave(10, 1).map((sign) => sign * size), { name: `y${s}` })
    );
  assert.deepEqual([3.9, 4.1].map((r) => named(views(r), "common", 20)), [[], ["series"]]);
});

Deno.test("noise that grows from a floor is named, whichever of its parts was assumed", () => {
  const values = range(60).map((i) => 200 * 0.85 ** (i - 1));
  const view = viewOf(values, values.map((f, i) => (-1) ** i * 0.05 * Math.hypot(6, f)));
  for (const assumed of ["common", "proportional"]) {
    assert.deepEqual(named([view], assumed, 58), ["combined"]);
  }
});
