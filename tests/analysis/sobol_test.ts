import assert from "node:assert/strict";
import { sobolPoints } from "../../lib/numeric/sampling/sobol_sequence.ts";
import { loadStudy, maximum, reactionModel, sobol } from "../../mod.ts";
import { assertClose, assertRefused } from "../testing.ts";
import { growth, sir } from "./models.ts";

const explicit = (text) => reactionModel(`D(y) ~ ${text}`, { initial: { y: 100 } });

Deno.test("the sequence is Joe and Kuo's, and stays stratified when scrambled", () => {
  // A checksum of the first 128 points, from scipy.stats.qmc.Sobol.
  const plain = sobolPoints(128, 64);
  let total = 0;
  for (let i = 0; i < plain.length; i++) {
    if (i % 64 > 1) total += plain[i] * plain[i - 1] * plain[i - 2] ** 2;
  }
  assertClose(total, 645.4145784378052, { rtol: 1e-8 });
  const points = sobolPoints(256, 70, 5);
  for (const j of [0, 1, 63, 69]) {
    const cells = Array.from({ length: 256 }, (_, i) => Math.floor(256 * points[i * 70 + j]));
    assert.equal(new Set(cells).size, 256);
  }
});

Deno.test("the Ishigami indices lie within their stated errors", async () => {
  const range = [-Math.PI, Math.PI], model = explicit("sin(a) + 7*sin(b)^2 + 0.1*c^4*sin(a)");
  const found = await sobol(model, {
    of: "y",
    at: 1,
    bounds: { a: range, b: range, c: range },
    samples: 2048,
  });
  const { first, total, second, stdErrors: errors } = found;
  for (
    const [value, error, exact] of [
      [first.a, errors.first.a, 0.3139],
      [first.b, errors.first.b, 0.4424],
      [total.c, errors.total.c, 0.2437],
      [second.c.a, errors.second.a.c, 0.2437],
      [second.a.b, errors.second.a.b, 0],
    ]
  ) {
    assert.ok(error < 0.03);
    assertClose(value, exact, { atol: 3 * error });
  }
});

Deno.test("distributions, initial values and functions of the solution may be used", async () => {
  const found = await sobol(explicit("a"), {
    of: "y",
    at: 1,
    distributions: { a: "normal(0, 1)" },
    bounds: { "y(0)": [0, 6] },
    samples: 1024,
  });
  assertClose([found.first.a, found.first["y(0)"]], [0.25, 0.75], { atol: 0.01 });
  const options = { end: 250, bounds: { beta: [1e-4, 2e-4], gamma: [0.01, 0.02] }, samples: 32 };
  const own = await sobol(sir, { ...options, of: (solution) => maximum(solution, "I").value });
  assertClose(
    own.total.beta,
    (await sobol(sir, { ...options, of: "I", at: "maximum" })).total.beta,
    { rtol: 1e-6 },
  );
});

Deno.test("threads do not change the indices", async () => {
  const options = {
    of: "I",
    at: "maximum",
    end: 250,
    bounds: { beta: [1e-4, 2e-4], gamma: [0.01, 0.02] },
    samples: 2048,
  };
  assert.deepEqual(
    await sobol(sir, { ...options, threads: 3 }),
    await sobol(sir, { ...options, threads: 1 }),
  );
});

Deno.test("an extraction model varies in its parameters and its conditions", async () => {
  const { model, experiments: [experiment] } = await loadStudy("fixtures/mateus.toml");
  const bounds = { kxa: [1e-5, 5e-5], flowRate: ["0.5 kg/h", "0.7 kg/h"] };
  const options = { experiment, parameters: { kya: 1.5e-3, xkRatio: 0.74 }, bounds, samples: 64 };
  // In the constant-rate period the inside of the particles plays no part.
  const { total } = await sobol(model, { ...options, of: "extract", at: "10 min" });
  assertClose([total.kxa, total.flowRate], [0, 1], { atol: 0.03 });
  await assertRefused(
    () => sobol(model, { ...options, parameters: {}, of: "extract" }),
    '"kya" has no value',
  );
});

Deno.test("failed runs are counted and left out", async () => {
  const found = await sobol(explicit("sqrt(a) + b"), {
    of: "y",
    at: 1,
    bounds: { a: [-0.1, 1], b: [0, 1] },
    samples: 128,
  });
  assert.ok(found.failed > 0 && found.samples < 128 && Number.isFinite(found.total.a));
  assert.equal(found.warnings[0].code, "failed-runs");
});

Deno.test("a question that has no answer is refused", async () => {
  const ask = (options) => () =>
    sobol(growth, { of: "x", at: 1, bounds: { p: [0, 1] }, samples: 16, ...options });
  await assertRefused(ask({ bounds: { q: [0, 1] } }), '"q"');
  await assertRefused(ask({ bounds: { p: [1, 0] } }), "bounds.p");
  await assertRefused(ask({ bounds: {} }), "bounds");
  await assertRefused(ask({ at: "max" }), '"maximum"');
  await assertRefused(ask({ at: "maximum" }), '"end" is missing');
  await assertRefused(ask({ at: 0 }), "does not change");
});
