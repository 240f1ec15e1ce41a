import assert from "node:assert/strict";
import { Dop853 } from "../../lib/numeric/ode/dop853.ts";
import { Integrator, type MethodChoice } from "../../lib/numeric/ode/integrator.ts";
import { interpolate, type OdeSystem, Tolerance } from "../../lib/numeric/ode/method.ts";
import { Radau } from "../../lib/numeric/ode/radau.ts";
import { assertClose } from "../testing.ts";

type Field = (t: number, y: Float64Array) => number[];

function systemOf(size: number, f: Field, jacobian: Field, mass = Array(size).fill(1)): OdeSystem {
  const derivative = (t: number, y: Float64Array, out: Float64Array) => out.set(f(t, y));
  const entries = Int32Array.from({ length: size * size }, (_, e) => e);
  return {
    size,
    blocks: 1,
    mass: Uint8Array.from(mass),
    sparsity: { rows: entries.map((e) => e / size), columns: entries.map((e) => e % size) },
    derivative,
    variational: derivative,
    jacobian: (t, y, out) => out.set(jacobian(t, y)),
  };
}

/** y′ = y·cos t, so y = exp(sin t). */
const wave = systemOf(1, (t, [y]) => [y * Math.cos(t)], (t) => [Math.cos(t)]);

/** The same solution with a constant Jacobian, which the implicit method solves at any step. */
const forced = systemOf(1, (t, [y]) => [Math.exp(Math.sin(t)) * (1 + Math.cos(t)) - y], () => [-1]);

function fixedSteps(Method: typeof Dop853 | typeof Radau, count: number, end: number) {
  const tolerance = new Tolerance(1, 1);
  tolerance.rtol = 1e-13;
  const method = new Method(Method === Radau ? forced : wave, tolerance), h = end / count;
  const y = Float64Array.of(1), inside = new Float64Array(1);
  let dense = 0;
  for (let i = 0; i < count; i++) {
    assert.ok(method.attempt(i * h, y, h) < Infinity);
    method.accept(h);
    interpolate(method.nodes, method.coefficients(i * h, y, h), 0, 1, 0.4, inside);
    dense = Math.max(dense, Math.abs(inside[0] - Math.exp(Math.sin((i + 0.4) * h))));
    y.set(method.next);
  }
  return { end: Math.abs(y[0] - Math.exp(Math.sin(end))), dense };
}

Deno.test("each method and its dense output converge at their order", () => {
  for (const [Method, order, denseOrder] of [[Dop853, 8, 8], [Radau, 9, 6]] as const) {
    const [coarse, fine] = [8, 16].map((count) => fixedSteps(Method, count, 4));
    assertClose(Math.log2(coarse.end / fine.end), order, { atol: 0.6, what: Method.name });
    assertClose(Math.log2(coarse.dense / fine.dense), denseOrder, { atol: 0.7, what: "dense" });
  }
});

/** Solves, and returns the integrator with the worst error of the first unknown within its steps. */
function solve(
  system: OdeSystem,
  y: number[],
  end: number,
  exact: (t: number) => number,
  choice?: MethodChoice,
) {
  const integrator = new Integrator(system), state = new Float64Array(y.length);
  integrator.tolerance.atol.fill(1e-8);
  integrator.y.set(y);
  integrator.begin(0, choice);
  let worst = 0;
  while (integrator.t < end) {
    assert.ok(integrator.step(end));
    for (const share of [0.15, 0.45, 0.7, 1]) {
      const t = integrator.from + share * integrator.length;
      integrator.stateAt(t, state);
      worst = Math.max(worst, Math.abs(state[0] - exact(t)));
    }
  }
  return { integrator, worst };
}

Deno.test("a smooth problem stays explicit, and meets the tolerance between steps", () => {
  const { integrator, worst } = solve(wave, [1], 20, (t) => Math.exp(Math.sin(t)));
  assert.equal(integrator.stiffSteps, 0);
  assert.ok(integrator.steps < 70 && worst < 1e-7, `${integrator.steps} steps, error ${worst}`);
});

Deno.test("a stiff problem turns implicit, and its dense output is controlled too", () => {
  // Prothero and Robinson's problem: the ends of even huge implicit steps are nearly exact.
  const stiff = systemOf(1, (t, [y]) => [-1e7 * (y - Math.sin(t)) + Math.cos(t)], () => [-1e7]);
  const { integrator, worst } = solve(stiff, [0], 10, Math.sin);
  assert.ok(integrator.steps - integrator.stiffSteps < 30);
  assert.ok(integrator.steps < 90 && worst < 5e-8, `${integrator.steps} steps, error ${worst}`);
});

Deno.test("an algebraic unknown is followed between steps", () => {
  const system = systemOf(
    1,
    (t, [z]) => [Math.exp(z) - 2 - Math.sin(t)],
    (_, [z]) => [Math.exp(z)],
    [0],
  );
  const { worst } = solve(system, [Math.LN2], 10, (t) => Math.log(2 + Math.sin(t)));
  assert.ok(worst < 5e-8, `error ${worst}`);
});
