/**
 * The SBML Test Suite. Each case gives the suite's numbers, also after it is written and read back,
 * or is refused by what it needs.
 */
import assert from "node:assert/strict";
import { messageOf } from "../../../lib/base/errors.ts";
import { modelContent } from "../../../lib/exchange/write_model.ts";
import { readModel } from "../../../mod.ts";
import { checkCase, modelOfCase, refusalOf, type SbmlCase, sbmlCases } from "../sbml_cases.ts";
import type { Case, Suite } from "../suite.ts";

function caseOf(reference: SbmlCase, xml: string, name: string): Case {
  const message = refusalOf(reference);
  if (message) {
    const refusal = { name: "InputError", message };
    return {
      name: `${name}, refused`,
      run: () => assert.rejects(modelOfCase(reference, xml), refusal),
    };
  }
  return {
    name,
    async run() {
      const model = await modelOfCase(reference, xml);
      checkCase(reference, model);
      for (const path of xml === reference.sbml ? ["written.xml", "written.model"] : []) {
        const written = new TextEncoder().encode(await modelContent(path, model));
        const again = await readModel(written);
        // The text is the model's own, so it need not be run again.
        if (again.text === model.text) continue;
        try {
          checkCase(reference, again);
        } catch (error) {
          throw new Error(`after ${path} was read back, ${messageOf(error)}`);
        }
      }
    },
  };
}

export const cases: Suite = (folder) =>
  sbmlCases(folder).flatMap((reference) => {
    const { id, tier, sbml, olderSbml } = reference;
    return [
      caseOf(reference, sbml, `${id} (${tier})`),
      ...olderSbml ? [caseOf(reference, olderSbml, `${id} (${tier}) in Level 2`)] : [],
    ];
  });
