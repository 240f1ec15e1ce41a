import assert from "node:assert/strict";
import { scanNumbers } from "../../lib/data/formats/text/scan_numbers.ts";

function scan(line) {
  const values = new Float64Array(line.length);
  const count = scanNumbers(`${line}\n`, 0, line.length, 32, 46, values);
  return count < 0 ? undefined : [...values.subarray(0, count)];
}

Deno.test("scanNumbers() rounds as Number() does, at any length and at ties", () => {
  const texts = Array.from({ length: 60_000 }, (_, i) => {
    const value = Math.sin(i) * 10 ** (i % 241 - 120);
    return i % 3 ? value.toExponential(i % 28) : (Math.sin(i) * 1e3).toFixed(i % 25);
  });
  // Each of the first three lies exactly halfway between two doubles.
  texts.push("9007199254740993", "9007199254740995", "4503599627370497.5", "5e-324", "1.", ".5");
  assert.deepEqual(scan(texts.join(" ")), texts.map(Number));
});

Deno.test("scanNumbers() leaves all that is not a plain number to the general reader", () => {
  for (const line of ["", "1 .", "1 -", "1.2.3", "1e", "1e999", "1-2", "1,5", "0x10", "1 2 a"]) {
    assert.equal(scan(line), undefined, line);
  }
});
