/**
 * One model of a bistable switch, asked each question in turn.
 * Run it with `deno run -A scripts/examples/reactions.ts [FOLDER]`; a folder gets the charts.
 */
import { join } from "node:path";
import {
  bifurcations,
  exportResults,
  reactionModel,
  simulate,
  simulateStochastic,
  steadyStates,
} from "../../mod.ts";

const schlogl = reactionModel(
  `(k1, k2), 2X <--> 3X
   (k3, k4), 0 <--> X`,
  { initial: { X: 250 }, parameters: { k1: 0.03, k2: 1e-4, k3: 200, k4: 3.5 } },
);
console.log(schlogl.expanded().join("\n"));

const states = await steadyStates(schlogl);
for (const { values, stability } of states) {
  console.log(`X = ${values.X.toFixed(1)} is ${stability}`);
}

const course = simulate(schlogl, { end: 10 });
console.log(`Without noise, X goes from 250 to ${course.at("X", 10).toFixed(1)}`);

// The start is close to the unstable state, so noise decides where each run ends.
const ensemble = await simulateStochastic(schlogl, { end: 10, runs: 200, paths: true });
const high = ensemble.paths("X").filter((path) => path.at(-1)! > states[1].values.X).length;
console.log(`With noise, ${high} of ${ensemble.runs} runs end in the high state`);

const diagram = await bifurcations(schlogl, "k4", [2, 6]);
const folds = diagram.points.map(({ parameter }) => parameter.toFixed(4));
console.log(`There are two stable states for k4 from ${folds.join(" to ")}`);

for (const folder of Deno.args) {
  for (const [name, result] of Object.entries({ course, ensemble, diagram })) {
    await exportResults(join(folder, `${name}.svg`), result);
  }
}
