/**
 * The SBML Test Suite. Each case gives the suite's numbers, also after it is written and read back,
 * or is refused by what it needs.
 */
import assert from "node:assert/strict";
import { messageOf } from "../../../lib/base/errors.ts";
import { modelContent } from "../../../lib/exchange/write_model.ts";
import { readModel } from "../../../mod.ts";
import { checkCase, modelOfCase, type SbmlCase, sbmlCases } from "../sbml_cases.ts";
import type { Case, Suite } from "../suite.ts";

/** The suite's tags for what is not supported, and what the refusal must say. */
const REFUSED: [tag: string, message: RegExp][] = [
  ["FastReaction", /is a fast reaction/],
  ["CSymbolDelay", /delay\(\) is not supported/],
];

function caseOf(reference: SbmlCase, xml: string, name: string): Case {
  const tags = [...reference.testTags, ...reference.componentTags];
  const refusals = REFUSED.filter(([tag]) => tags.includes(tag)).map(([, { source }]) => source);
  if (refusals.length > 0) {
    const refusal = { name: "InputError", message: new RegExp(refusals.join("|")) };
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
