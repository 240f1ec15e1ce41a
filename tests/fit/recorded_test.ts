import assert from "node:assert/strict";
import { assertClose } from "../testing.ts";
import recorded from "./recorded.json" with { type: "json" };
import { numbersOf, RECORDED_CASES } from "./recorded_cases.ts";

// The numbers are those of the first release. closed_forms_test.ts shows that its formulas are right.
for (const [name, expected] of Object.entries(recorded)) {
  Deno.test(`the released numbers stand: ${name}`, async () => {
    const found = numbersOf(await RECORDED_CASES[name]());
    // Later releases may derive more, but keep these in their order.
    assert.deepEqual(Object.keys(found).filter((key) => key in expected), Object.keys(expected));
    for (const [what, values] of Object.entries(expected)) {
      values.forEach((value, i) => {
        // Weights settle to 1e-4, and the rest is found far more closely.
        if (value === null) assert.equal(found[what][i], null);
        else assertClose(found[what][i], value, { rtol: 1e-4, what: `${what}[${i}]` });
      });
    }
  });
}
