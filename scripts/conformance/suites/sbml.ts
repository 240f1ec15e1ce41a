/** The SBML Test Suite: each case gives the suite's numbers, or is refused by what it needs. */
import assert from "node:assert/strict";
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
  return { name, run: async () => checkCase(reference, await modelOfCase(reference, xml)) };
}

export const cases: Suite = (folder) =>
  sbmlCases(folder).flatMap((reference) => {
    const { id, tier, sbml, olderSbml } = reference;
    return [
      caseOf(reference, sbml, `${id} (${tier})`),
      ...olderSbml ? [caseOf(reference, olderSbml, `${id} (${tier}) in Level 2`)] : [],
    ];
  });
