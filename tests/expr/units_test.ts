import assert from "node:assert/strict";
import { valueIn } from "../../lib/expr/quantity.ts";
import { findUnit } from "../../lib/expr/units.ts";
import { assertClose, assertRefused } from "../testing.ts";

Deno.test("units are read as people write them", () => {
  for (
    const [text, unit, expected] of [
      ["0.6 kg/h", "g/min", 10],
      ["0,6 kg h⁻¹", "g/min", 10],
      ["780 kg·m-3", "g/cm³", 0.78],
      ["1 L/mol/min", "1/(M*s)", 1 / 60],
      ["1 L/mol min", "M^-1 s^-1", 1 / 60],
      ["4 mM^0.5", "M^(1/2)", 4 * Math.sqrt(1e-3)],
      ["250 µM", "mol/m3", 0.25],
      ["40 °C", "K", 313.15],
      ["104 degF", "degC", 40],
      ["2 kJ/(kg degC)", "J/kg/K", 2000],
      ["30MPa", "bar", 300],
      ["5 g/100 g", "%", 5],
      ["2 Hours", "min", 120],
      ["0.05 ft^3/mol/min", "L/mol/min", 1.41584233],
    ]
  ) assertClose(valueIn(text, unit), expected, { rtol: 1e-8, what: text });
});

Deno.test("what is not a quantity is refused, never guessed", async () => {
  for (const text of ["g/", "(g", "g)", "2 g", "Mg", "kg/0"]) {
    assert.equal(findUnit(text), undefined, text);
  }
  await assertRefused(() => valueIn("1 000 g", "g"), "000 g");
  await assertRefused(() => valueIn("1.0.5", "g"), "1.0.5");
  await assertRefused(() => valueIn("5 mni", "s"), 'did you mean "min"');
  await assertRefused(() => valueIn("5 cm", "g"), "cannot be converted");
});
