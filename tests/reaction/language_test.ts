import assert from "node:assert/strict";
import { InputError } from "../../lib/base/errors.ts";
import { reportOf } from "../../lib/base/report.ts";
import { createRandom } from "../../lib/numeric/sampling/random.ts";
import { reactionBuilder, reactionModel, simulate } from "../../mod.ts";
import { assertClose, assertRefused } from "../testing.ts";

const reactionsOf = (text: string) => reactionModel(text).reactions.map((each) => each.text);
const valueOf = (rate: string, point = {}) =>
  reactionModel(`${rate}, 0 --> X`).rhs().evaluate(point)[0];

Deno.test("every arrow has its direction, and applies mass action or not", () => {
  const kinds: [string, string, string[]][] = [
    ["k", "--> -> > → ↣ ↦ ⇾ ⟶ ⟼ ⥟ ⇀ ⇁ –> —>", ["k, A --> B"]],
    ["k", "=> ⇒ ⟾", ["k, A => B"]],
    ["k", "<-- < ← ↢ ↤ ⇽ ⟵ ⟻ ⥚ ⥞ ↼ ↽", ["k, B --> A"]],
    ["k", "<= ⇐ ⟽", ["k, B => A"]],
    ["(f, b)", "<--> <-> ↔ ⟷ ⇄ ⇆ ⇌ ⇋", ["f, A --> B", "b, B --> A"]],
    ["(f, b)", "⇔ ⟺", ["f, A => B", "b, B => A"]],
  ];
  for (const [rate, arrows, expected] of kinds) {
    for (const arrow of arrows.split(" ")) {
      assert.deepEqual(reactionsOf(`${rate}, A ${arrow} B`), expected, arrow);
    }
  }
  assert.deepEqual(reactionsOf("k, A --> ∅, [only_use_rate = true]"), ["k, A => 0"]);
});

Deno.test("bundles expand in order, and sides add up their coefficients", () => {
  assert.deepEqual(reactionsOf("((p1, p2), d), 0 <--> (X, Y)"), [
    "p1, 0 --> X",
    "p2, 0 --> Y",
    "d, X --> 0",
    "d, Y --> 0",
  ]);
  const [reaction] = reactionModel("k, X + 2(X + 3Y) --> b*P + 0.5Y + 2E").reactions;
  assert.deepEqual([reaction.substrates, reaction.net], [{ X: 3, Y: 6 }, {
    X: -3,
    Y: -5.5,
    P: "b",
    E: 2,
  }]);
});

Deno.test("laws are divided by factorials unless the model says not", () => {
  const laws = (text: string) => {
    const model = reactionModel(text), point = { k: 1, X: 4, Y: 5 };
    return [model.rhs().evaluate(point)[2], model.propensities().evaluate(point)[0]];
  };
  assertClose(laws("k, 2X + 3Y --> Z"), [2000 / 12, 60], { rtol: 1e-15 });
  assert.deepEqual(laws("k, 2X + 3Y --> Z\n@combinatoric_ratelaws false"), [2000, 720]);
  assert.deepEqual(laws("k, 2X + 3Y => Z"), [1, 1]);
});

Deno.test("expressions follow Julia, and the saturation laws their definitions", () => {
  const values: [string, number][] = [
    ["-2^2 + 2^3^2", 508],
    ["2X^2 + 1/2X", 18 + 1 / 6],
    ["2e3 + 1//4*X", 2000.75],
    ["X² − 2·X", 3],
    ["mm(X, 8, 1) + 100*mmr(X, 8, 1)", 206],
    ["hill(X, 10, 1, 2) + 100*hillr(X, 10, 1, 2)", 109],
    ["hillar(X, 2, 14, 1, 2)", 9],
    ["Catalyst.mm(X, 8, 1) + hillR(X, 10, 1, 2)", 7],
    ["min(5, X, 4) + log(X, 9) + ifelse(X > 1 && X <= 3, 10, 0) + cos(π)", 14],
  ];
  for (const [rate, value] of values) {
    assertClose(valueOf(rate, { X: 3 }), value, { rtol: 1e-15, what: rate });
  }
});

Deno.test("names take their kinds and their order from how they are used", () => {
  const model = reactionModel(`
    @species Q(t) = 2
    @parameters z = 1 A [isconstantspecies = true]
    kₐ*X, Ca²⁺ <-- 🐇 + A
    D(N) ~ -γ*N
    @observables total ~ Q + 🐇`);
  assert.deepEqual(model.unknowns, ["Q", "🐇", "Ca²⁺", "N"]);
  assert.deepEqual([model.variables, model.parameters], [["N"], ["z", "A", "kₐ", "X", "γ"]]);
  assert.deepEqual([model.equations, Object.keys(model.observables)], [["D(N) ~ -γ*N"], ["total"]]);
});

Deno.test("whole Julia examples can be pasted in", () => {
  const plain = reactionModel("k*t, X --> 0\nD(V) ~ X^2");
  for (
    const text of [
      "using Catalyst, Plots # hide\nrs = @reaction_network begin\n k*t, X --> 0\n @equations D(V) ~ X^2\nend",
      "@network_component cell begin k*t, X --> 0; @equations begin D(V) ~ X^2 end end",
      "rn = @reaction_network rnType begin\r\n k*t, X → ∅\r\n dV/dt = X^2\r\nend k",
      "rn = @empty_reaction_network\nrx = @reaction k*t, $X --> 0\nD(V) ~ X^2",
      "@ivs τ\n@differentials Δ = Differential(τ)\n@variables V(τ)\nk*τ, X --> 0\nΔ(V) ~ X^2",
      '@reaction_func square(k) = k^2\nk*t, X --> 0, [description = "loss"]\nD(V) ~ square(X)',
    ]
  ) assert.ok(reactionModel(text).equals(plain), text);
  const noisy = reactionModel("@reaction_network rnType η begin\n 4, 0 --> X\nend η");
  assert.deepEqual(noisy.noise().evaluate({ η: 3 }), [[6]]);
});

Deno.test("printed equations read back as the same equations", () => {
  const model = reactionModel(
    "(a, b), 2X + Y <--> 3X\nhillr(X, a, b, 2), 0 --> Y\nD(T) ~ -(a - b)/(X*Y)^-T",
  );
  const point = { a: 2, b: 3, X: 5, Y: 7, T: 0.5 },
    again = reactionModel(model.expanded().join("\n"));
  assertClose(again.rhs().evaluate(point), model.rhs().evaluate(point), { rtol: 1e-15 });
});

Deno.test("events, doses, feeds, steps and inputs do what they say", () => {
  const at = (text: string, of: string, times: number[]) =>
    simulate(reactionModel(text), { times, rtol: 1e-10 }).values(of);
  const close = { rtol: 1e-8 };
  const halving = "@variables V = 1\nD(V) ~ 1\n@continuous_events [V ~ 2] => [V ~ Pre(V)/2]";
  assertClose(at(halving, "V", [0.5, 1.25]), [1.5, 1.25], close);
  const swap = "@species A = 1 B = 2\n@discrete_events 2 => [A => B, B => A]";
  assert.deepEqual(at(swap, "A", [1, 2, 4]), [1, 2, 1]);
  const dosed = "@species A = 1 B = 3\n@volume V = 2\n@doses 1 => [A ~ 4, volume ~ 1]";
  assertClose([...at(dosed, "A", [1, 2]), ...at(dosed, "B", [2])], [1, 2, 2], close);
  const fed = "@species A = 0 B = 3\n@volume V = 2\n@feeds 0.5*off(2) => [A ~ 6]";
  assertClose(["A", "B", "V"].flatMap((name) => at(fed, name, [5])), [2, 2, 3], close);
  assertClose(at("@inputs u = [(0, 0), (2, 4)]\n@species A = 0\nu, 0 --> A", "A", [3]), [8], close);
  assertClose(at("@variables y = 1 x = 4\nD(x) ~ -y\ny^2 ~ x", "x", [2]), [1], close);
});

Deno.test("units are converted, and a term with the wrong dimensions is named", async () => {
  const text = '@units time = "min"\nk, A + B --> C', initial = { A: "2 mM", B: "500 µM", C: 0 };
  const model = reactionModel(text, { initial, parameters: { k: "3 1/(M*s)" } });
  assertClose(model.rhs().evaluate()[2], 180 * 2e-3 * 5e-4, { rtol: 1e-14 });
  await assertRefused(
    () => reactionModel(text, { initial, parameters: { k: "3 1/s" } }),
    "line 2",
    "k",
  );
});

Deno.test("a mistake is pointed at by line and column, with its cure", async () => {
  const mistakes: [string, number, number, string][] = [
    ["k, A --> B\nk, A <--> B", 2, 1, "(forward, backward)"],
    ["A --> B, k", 1, 1, "the rate and a comma first"],
    ["k, A <=> B", 1, 6, "reversible"],
    ["\n  hil(X, 1, 2, 3), 0 --> X", 2, 3, 'did you mean "hill"'],
    ["(a, b, c), (X, Y) --> 0", 1, 12, "3 items"],
    ["k, A - B --> C", 1, 6, "expected a species"],
    ["k, t --> X", 1, 4, "reserved"],
    ["@specie X", 1, 1, '"@species"'],
    ["k, 0.5X --> Y", 1, 7, "@combinatoric_ratelaws false"],
    ["@require_declaration\n@species X\nk, X --> 0", 3, 1, '"k" is not declared'],
    ["@variables y\nD(x) ~ y\nx ~ sin(t)", 3, 1, "index above 1"],
    ["τ, 0 --> X\n@ivs τ", 1, 1, "before it is declared"],
    [`${"(".repeat(5000)}k, A --> B`, 1, 101, "nesting"],
  ];
  for (const [text, row, column, cure] of mistakes) {
    const error = await assertRefused(() => reactionModel(text), cure);
    assert.deepEqual([error.row, error.column], [row, column], error.message);
  }
  const slip = reactionModel("kcat, A --> 0\nkcta*A, 0 --> A", {
    initial: { A: 1 },
    parameters: { kcat: 1 },
  });
  await assertRefused(
    () => simulate(slip, { end: 1 }),
    '"kcta" has no value',
    'did you mean "kcat"',
  );
});

Deno.test("a text that would expand without bound is refused", async () => {
  const levels = (line: (i: number) => string) =>
    Array.from({ length: 60 }, (_, i) => line(i)).join("\n");
  const names = `${levels((i) => `a${i + 1} ~ a${i}*a${i}`)}\na60, 0 --> X`;
  const calls = `@reaction_func f0(x) = x*x\n${
    levels((i) => `@reaction_func f${i + 1}(x) = f${i}(f${i}(x))`)
  }`;
  for (const text of [names, calls]) await assertRefused(() => reactionModel(text), "too long");
  await assertRefused(() => reactionModel("#".repeat(6e6)), "at most 5000000 characters");
});

Deno.test("any text gives a model or an InputError", () => {
  const seeds = [
    "@reaction_network rn η begin\n (k1, k2), 2X + n*Y <--> (Z, 0)\n hill(X, v, K, 2), 0 => Y\nend k1",
    '@species X(t) = 1 [unit = "mM"]\n@parameters k = "2 1/s" b [bounds = (0, Inf)]\nk, X --> 0',
    "@volume V = 1\n@feeds F*on(2) => [A ~ 3]\n@outflow F\n@doses [1, 2] => [A ~ 1, volume ~ v]\nk, A --> B",
    "@variables y\nD(x) ~ -y\ny^2 ~ x + u\n@inputs u = [(0, 1), (2, 3)]\n@observables z ~ D(x)*t",
    "k, X --> 0, [noise_scaling = 2]\n@discrete_events (t == 1) => [k ~ X]\n@continuous_events [X ~ 2] => [X ~ 1]",
    "using Catalyst\n@ivs τ\n@differentials Δ = Differential(τ)\n@reaction_func f(a) = a^2\ndx/dt = f(Δ(y))\nD(y) ~ 1//2",
  ].map((text) => text.match(/@?[\p{L}\d_]+|<-->|-->|=>|[^]/gu)!);
  const words = [
    ...seeds.flat(),
    "__proto__",
    "constructor",
    "1e999",
    "\0",
    "\ud800",
    "${",
    "#=",
    "t",
  ];
  const random = createRandom(1), below = (count: number) => Math.floor(random() * count);
  let built = 0;
  for (let round = 0; round < 4000; round++) {
    const parts = [...seeds[round % seeds.length]];
    if (round % 5 === 0) parts.push("\n", ...seeds[below(seeds.length)]);
    for (let edits = below(4); edits >= 0; edits--) {
      const word = random() < 0.5 ? parts[below(parts.length)] : words[below(words.length)];
      parts.splice(below(parts.length), below(2), ...random() < 0.8 ? [word] : []);
    }
    try {
      const model = reactionModel(parts.join(""));
      JSON.stringify([
        model,
        model.expanded("latex"),
        model.jacobian().expressions,
        reportOf(model),
      ]);
      built++;
    } catch (error) {
      assert.ok(error instanceof InputError, `${JSON.stringify(parts.join(""))}: ${error}`);
    }
  }
  assert.ok(built > 200 && built < 3800, `${built} were built`);
});

Deno.test("a model can be built from code, from a matrix, or by extending another", async () => {
  const text = reactionModel("k, 2A --> B\nd, B --> 0");
  const added = reactionBuilder().addSpecies("A", 1).addSpecies("A").addParameter("k", 2)
    .addReaction({ rate: "k", substrates: { A: 2 }, products: { B: 1 } }).addText("d, B --> 0");
  const matrix = {
    species: ["A", "B"],
    rates: ["k", "d"],
    net: [[-2, 0], [1, -1]],
    onlyUseRate: false,
  };
  assert.ok(added.build().equals(text) && reactionBuilder().addMatrix(matrix).build().equals(text));
  assert.ok(reactionModel("k, 2A --> B").extend("d, B --> 0").equals(text));
  assert.deepEqual(added.build().rhs().evaluate({ B: 0, d: 1 }), [-2, 1]);
  await assertRefused(() => reactionBuilder().addReaction({ rate: "k, A --> B" }), "column 2");
  await assertRefused(() => reactionBuilder().addMatrix({ ...matrix, net: [[1]] }), "2 rows");
});
