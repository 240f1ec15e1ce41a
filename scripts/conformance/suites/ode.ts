import { reactionModel } from "../../../lib/families/reaction/model.ts";
import { simulate } from "../../../lib/families/reaction/simulation/simulate.ts";
import { assertClose } from "../../../tests/testing.ts";
import { caseModel, kineticsCases } from "../kinetics.ts";
import { type Case, readCases, type Suite } from "../suite.ts";

type Columns = Record<string, number[]>;

export const cases: Suite = async (folder) => {
  const all: Case[] = [];
  for (const one of (await readCases(`${folder}/reactions/ode.json`)).cases) {
    const sensitivities: Record<string, Columns> = one.sensitivities ?? {};
    const variants = {
      "": one.run,
      " by the stiff method": { ...one.run, method: "stiff" },
      " by default": {},
    };
    for (const [variant, options] of Object.entries(variants)) {
      all.push({
        name: one.id + variant,
        run(): void {
          const model = reactionModel(one.model, { initial: one.u0, parameters: one.p });
          const asked = { times: one.t, sensitivities: Object.keys(sensitivities) };
          const solution = simulate(model, { ...asked, ...options });
          const tolerance = {
            rtol: 1e-5,
            atol: 100 * (options.atol ?? Math.max(one.run.atol, 1e-14)),
          };
          for (const [what, values] of Object.entries(one.values as Columns)) {
            assertClose(solution.values(what), values, { ...tolerance, what });
          }
          for (const [by, columns] of Object.entries(sensitivities)) {
            for (const [name, values] of Object.entries(columns)) {
              const what = `d${name}/d${by}`;
              assertClose(solution.sensitivity(name, by), values, { ...tolerance, what });
            }
          }
        },
      });
    }
  }
  for (const { id, model, times, expected, tolerance } of await kineticsCases(folder, "simulate")) {
    all.push({
      name: id,
      async run(): Promise<void> {
        const solution = simulate(await caseModel(folder, model), { times });
        for (const [what, values] of Object.entries(expected as Columns)) {
          assertClose(solution.values(what), values, {
            rtol: tolerance.rel,
            atol: tolerance.abs,
            what,
          });
        }
      },
    });
  }
  return all;
};
