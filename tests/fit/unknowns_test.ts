/** The starts and search ranges that follow from what the model and the user say of a parameter. */
import assert from "node:assert/strict";
import { mergeUses } from "../../lib/fit/parameters/map.ts";
import { resolveUnknown } from "../../lib/fit/parameters/unknown.ts";
import { assertClose } from "../testing.ts";

const OPEN = { name: "k", label: "", unit: "", min: -Infinity, max: Infinity, shared: true };
const resolve = (request, more = {}) => resolveUnknown("k", { ...OPEN, ...more }, request);

Deno.test("bounds that span two decades are searched in ratios, from their geometric middle", () => {
  const wide = resolve({ min: 2, max: 800 }), narrow = resolve({ min: 2, max: 100 });
  assert.deepEqual([wide.range, wide.start], [{ low: 2, high: 800, log: true }, 40]);
  assert.deepEqual([narrow.range, narrow.start], [{ low: 2, high: 100, log: false }, 51]);
  assert.equal(resolve({ min: -2, max: 800 }).start, 399);
  assert.ok(wide.guessed && !resolve({ start: 3 }).guessed);
});

Deno.test("a positive parameter is searched two decades around its start, or four below its bound", () => {
  const ends = (request) => [resolve(request).range.low, resolve(request).range.high];
  assertClose(ends({ min: 0, start: 3 }), [0.03, 300], { rtol: 1e-12 });
  assertClose(ends({ min: 0, max: 50 }), [0.005, 50], { rtol: 1e-12 });
  assertClose(ends({ min: 0, max: 50, start: 0.02 }), [0.0002, 50], { rtol: 1e-12 });
  assert.equal(resolve({ start: 3 }).range, undefined);
});

Deno.test("a negligible value is a thousandth of the range or the start, or the lowest searched", () => {
  const requests = [{ min: -2, max: 6 }, { start: -50 }, { min: 2, max: 800 }];
  assertClose(requests.map((request) => resolve(request).small), [0.008, 0.05, 2], { rtol: 1e-12 });
});

Deno.test("experiments that share a parameter start at the mean, within the widest bounds", () => {
  const { start, min, max } = mergeUses(
    [[1, 0, 5], [2, -1, 4], [9, 1, 20]].map(([start, min, max]) => ({ ...OPEN, start, min, max })),
  );
  assert.deepEqual([start, min, max], [4, -1, 20]);
});
