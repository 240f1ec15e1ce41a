import assert from "node:assert/strict";
import { reactionModel, simulate, steadyStates } from "../../mod.ts";
import { assertClose } from "../testing.ts";

const enzyme = reactionModel(
  "(k1, k2), S + E <--> C\nk3, C --> P + E\nd, P --> 0\nhillr(P, v, K, n), 0 --> S",
  { initial: { E: 2, C: 1 } },
);

Deno.test("a model gives its stoichiometry, its laws and its three graphs", () => {
  assert.deepEqual(enzyme.parameters, ["k1", "k2", "k3", "d", "v", "K", "n"]);
  const { species, substrates, products, net } = enzyme.stoichiometry();
  assert.deepEqual(species, ["S", "E", "C", "P"]);
  assert.deepEqual(net, [[-1, 1, 0, 0, 1], [-1, 1, 1, 0, 0], [1, -1, -1, 0, 0], [0, 0, 1, -1, 0]]);
  assert.deepEqual([substrates[2], products[2]], [[0, 1, 1, 0, 0], [1, 0, 0, 0, 0]]);
  assert.deepEqual(enzyme.conservationLaws(), [{
    text: "E + C",
    coefficients: { E: 1, C: 1 },
    total: 3,
  }]);
  assert.deepEqual(reactionModel("k, 2X --> X2").conservationLaws()[0].coefficients, {
    X: 1,
    X2: 2,
  });
  assert.deepEqual(enzyme.dependencyGraphs(), {
    reactionToSpecies: [[0, 1, 2], [0, 1, 2], [1, 2, 3], [3], [0]],
    speciesToReactions: [[0], [0], [1, 2], [3, 4]],
    reactionToReactions: [[0, 1, 2], [0, 1, 2], [0, 1, 2, 3, 4], [3, 4], [0, 4]],
  });
});

Deno.test("each reaction gives its laws, its dependents, and whether it is mass action", () => {
  const { reactions } = reactionModel(
    "k*W, 2X + 3Y --> 5Z + W\n2k, X --> 0\n2, X => 0\nk*t, X --> 0",
  );
  assert.deepEqual(reactions.map(({ massAction }) => massAction), [false, true, false, false]);
  const [{ rate, rateLaw, propensity, dependents }] = reactions;
  assert.deepEqual([rate.text, rateLaw.text], ["k*W", "k*W*X^2*Y^3/12"]);
  assert.equal(propensity!.text, "k*W*X*(X - 1)*Y*(Y - 1)*(Y - 2)/12");
  assert.deepEqual(dependents, ["W", "X", "Y"]);
});

Deno.test("both Jacobians agree with differences, for every function", () => {
  const calls =
    "exp expm1 log log1p log2 log10 sqrt cbrt abs sin cos tan asin acos atan sinh cosh tanh logistic";
  const rates = [
    ...calls.split(" ").map((name) => `${name}(a*X)`),
    ...[
      "hillar(X, Y, a, b, n)",
      "hillr(X, a, b, n)",
      "mm(X, a, b)",
      "X^Y/3",
      "min(X, a)*max(Y, b)",
    ],
  ];
  const point: Record<string, number> = { X: 0.7, Y: 1.3, a: 0.9, b: 0.4, n: 2.5 };
  for (const rate of rates) {
    const model = reactionModel(`@parameters a b n\n${rate}, 2X + Y --> 3Y`), rhs = model.rhs();
    for (const matrix of [model.jacobian(), model.parameterJacobian()]) {
      matrix.columns.forEach((name, j) => {
        const [up, down] = [1e-6, -1e-6].map((h) =>
          rhs.evaluate({ ...point, [name]: point[name] + h })
        );
        const slopes = up.map((value, i) => (value - down[i]) / 2e-6);
        assertClose(matrix.evaluate(point).map((row) => row[j]), slopes, {
          atol: 1e-8,
          what: rate,
        });
      });
    }
  }
  const byExponent = reactionModel("hill(X, 1, 1, n), 0 --> X").parameterJacobian();
  assert.deepEqual(byExponent.evaluate({ X: 0, n: 2 }), [[0]]);
});

Deno.test("expressions come as text and as LaTeX", () => {
  const model = reactionModel("beta, 2A --> B");
  assert.deepEqual(model.expanded(), ["dA/dt = -beta*A^2", "dB/dt = beta*A^2/2"]);
  assert.match(
    model.expanded("latex")[1],
    /^\\frac\{d B\}\{dt\} = \\frac\{\\beta.*A\^\{2\}\}\{2\}$/,
  );
  assert.deepEqual(model.jacobian().expressions.map(([{ text }]) => text), ["-2*beta*A", "beta*A"]);
  assert.deepEqual(model.noise().evaluate({ beta: 2, A: 3 }), [[-6], [3]]);
});

Deno.test("equality ignores order, but not which rate goes with which reaction", () => {
  const same = (a: string, b: string) => reactionModel(a).equals(reactionModel(b));
  assert.ok(same("k, X + Y --> Z\nd, Z --> 0", "d, Z --> 0\nk, Y + X --> Z"));
  assert.ok(!same("(k1, k2), A <--> B", "(k2, k1), A <--> B"));
  assert.ok(!same("a, A --> 0\na, A --> 0\nb, A --> 0", "a, A --> 0\nb, A --> 0\nb, A --> 0"));
  assert.ok(!same("k, 2A --> 0", "k, 2A --> 0\n@combinatoric_ratelaws false"));
  assert.ok(!same("k, A --> 0", "k, A --> 0\n@discrete_events 2 => [A ~ 1]"));
});

Deno.test("subsystems keep their names apart, and are listed with their parent or without", async () => {
  const cell = reactionModel("kₜ, $(nucleus.Xᵢ) --> $(cytoplasm.Xᵢ)", {
    systems: {
      nucleus: reactionModel("(p, d), 0 <--> Xᵢ", { parameters: { p: 1, d: 0.2 } }),
      cytoplasm: reactionModel("kₐ, Xᵢ --> Xₐ\nd, (Xᵢ, Xₐ) --> 0"),
    },
    parameters: { kₜ: 0.1, "cytoplasm.kₐ": 5, "cytoplasm.d": 0.2 },
  });
  assert.deepEqual(cell.species, ["nucleus₊Xᵢ", "cytoplasm₊Xᵢ", "cytoplasm₊Xₐ"]);
  assert.deepEqual([cell.parameters.length, cell.reactions.length], [5, 6]);
  const { species, parameters, reactions } = cell.own;
  assert.deepEqual([species.length, parameters, reactions.length], [2, ["kₜ"], 1]);
  assert.deepEqual(cell.systems.nucleus.parameters, ["p", "d"]);
  const initial = Object.fromEntries(cell.species.map((name) => [name, 0]));
  const course = simulate(cell, { initial, times: [10] }).values("nucleus.Xᵢ");
  assertClose(course, [(1 - Math.exp(-3)) / 0.3], { rtol: 1e-7 });
  const [{ values }] = await steadyStates(cell);
  assertClose(Object.values(values), [10 / 3, 1 / 15.6, 25 / 15.6], { rtol: 1e-12 });
});
