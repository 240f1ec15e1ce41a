/** Steady states, their eigenvalues, and the bifurcations over each sweep. */
import assert from "node:assert/strict";
import { bifurcations, reactionModel, steadyStates } from "../../../mod.ts";
import { assertClose } from "../../../tests/testing.ts";
import { type Case, readCases, type Suite } from "../suite.ts";

type Values = Record<string, number>;

interface Sweep {
  parameter: string;
  range: [number, number];
  points: { type: string; value: number; u: Values; omega?: number }[];
  intervals: { from: number; to: number; states: number; stable: number }[];
}

interface Reference {
  id: string;
  model: string;
  p: Values;
  u0?: Values;
  constraints?: string[];
  states: { u: Values; stability: string; eigenvalues: [number, number][] }[];
  sweeps?: Sweep[];
  limit_from_u0: Values;
}

function near(found: Values, wanted: Values, rtol: number, atol: number): boolean {
  return Object.entries(wanted).every(([name, value]) =>
    Math.abs(found[name] - value) <= atol + rtol * Math.abs(value)
  );
}

async function checkStates(reference: Reference, byInitial: boolean): Promise<void> {
  const { p, u0: initial, constraints } = reference, model = reactionModel(reference.model);
  const own = Object.entries(p).filter(([name]) => model.parameters.includes(name));
  const states = await steadyStates(
    model,
    byInitial ? { parameters: Object.fromEntries(own), initial } : { parameters: p, constraints },
  );
  assert.deepEqual([states.length, states.warnings], [reference.states.length, []]);
  for (const { u, stability, eigenvalues } of reference.states) {
    const state = states.find(({ values }) => near(values, u, 1e-8, 1e-12));
    assert.ok(state, `no state at ${JSON.stringify(u)}`);
    assert.deepEqual([state.stability, state.eigenvalues.length], [stability, eigenvalues.length]);
    eigenvalues.forEach((pair, k) =>
      assertClose(state.eigenvalues[k], pair, { atol: 1e-9 + 1e-6 * Math.hypot(...pair) })
    );
  }
}

async function checkSweep({ model, p, constraints }: Reference, sweep: Sweep): Promise<void> {
  const options = { parameters: p, constraints };
  const diagram = await bifurcations(reactionModel(model), sweep.parameter, sweep.range, options);
  assert.deepEqual(diagram.warnings, []);
  assert.deepEqual(
    diagram.points.map(({ kind }) => kind),
    sweep.points.map(({ type }) => type === "fold" || type === "hopf" ? type : "branch"),
  );
  sweep.points.forEach(({ value, u, omega }, k) => {
    const { parameter, values, frequency } = diagram.points[k];
    assertClose(parameter, value, { rtol: 1e-6 });
    assert.ok(near(values, u, 1e-3, 1e-3), `the state at ${value} is ${JSON.stringify(values)}`);
    if (omega) assertClose(frequency, omega, { rtol: 1e-6 });
  });
  for (const { from, to, states, stable } of sweep.intervals) {
    for (const at of [0.001, 0.5, 0.999].map((share) => from + share * (to - from))) {
      const over = diagram.branches.filter(({ parameter }) =>
        parameter[0] < at && at < parameter.at(-1)!
      );
      assert.deepEqual([at, over.length, over.filter((one) => one.stable).length], [
        at,
        states,
        stable,
      ]);
    }
  }
}

async function checkContinuum({ model, p, u0, limit_from_u0 }: Reference): Promise<void> {
  const states = await steadyStates(reactionModel(model, { parameters: p, initial: u0 }));
  assert.deepEqual(states.map(({ isolated }) => isolated), [false]);
  assert.equal(states.warnings[0].code, "continuum");
  assert.ok(near(states[0].values, limit_from_u0, 1e-8, 1e-12), JSON.stringify(states[0].values));
}

export const cases: Suite = async (folder) => {
  const file: Record<string, Reference[]> = await readCases(`${folder}/reactions/steady.json`);
  return [
    ...file.cases.flatMap((one): Case[] => [
      { name: one.id, run: () => checkStates(one, false) },
      ...one.u0
        ? [{ name: `${one.id} from initial values`, run: () => checkStates(one, true) }]
        : [],
      ...(one.sweeps ?? []).map((sweep) => ({
        name: `${one.id} over ${sweep.parameter}`,
        run: () => checkSweep(one, sweep),
      })),
    ]),
    ...file.non_isolated.map((one) => ({ name: one.id, run: () => checkContinuum(one) })),
  ];
};
