import assert from "node:assert/strict";
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createRandom } from "../../lib/numeric/sampling/random.ts";
import {
  experiment,
  fit,
  InputError,
  readModel,
  simulate,
  simulateStochastic,
  SolveError,
  steadyStates,
} from "../../mod.ts";
import { assertClose, assertRefused, inTempDir } from "../testing.ts";
import {
  compartment,
  decay,
  list,
  math,
  parameters,
  read,
  rule,
  sbml,
  species,
  symbol,
  term,
} from "./sbml_text.ts";

const UPTAKE = readFileSync("fixtures/uptake.xml", "utf8");
const TIME = symbol("time");

Deno.test("an SBML file gives concentrations, amounts, rates and a delayed event", async () => {
  const model = await readModel("fixtures/uptake.xml");
  const fed = Math.log(5) / 0.2 + 2, run = simulate(model, { times: [4, fed + 1] });
  assertClose(run.values("S_out"), [5 * Math.exp(-0.8), 5 * Math.exp(-0.2)], { rtol: 1e-7 });
  assertClose(run.at("amount(S_out) + amount(S_in) + P", 4), 10, { rtol: 1e-9 });
  assertClose(run.at("concentration(P) - 2P", 4), 0, {});
  assertClose(run.at("transport", 0), 2, {});
  assert.deepEqual(model.parameters, ["medium", "cell", "k", "Km", "conversion_v"]);
  assert.deepEqual(model.conservationLaws().map(({ text }) => text), ["4*S_out + S_in + 2*P"]);
});

Deno.test("ids that the language reserves are renamed, and those of functions are kept", async () => {
  const values = { t: 2, t_: 3, pi: 5, D: 7, exp: 11, amount: 13, end: 17, y: null };
  const sum = ["plus", ...Object.keys(values).slice(0, -1), "<pi/>", TIME, ["exp", 0]];
  const model = await read(sbml(parameters(values) + list("Rules", rule("assignment", "y", sum))));
  assert.deepEqual(model.renamed, { t: "t_2", pi: "pi_", end: "end_" });
  assertClose(simulate(model, { times: [100] }).values("y"), [159 + Math.PI], { rtol: 1e-15 });
});

Deno.test("MathML has the values that SBML gives it", async () => {
  const pieces = Array.from(
    { length: 400 },
    (_, i) => `<piece>${term(i)}${term(["lt", "x", i / 100 - 3])}</piece>`,
  );
  const cases = [
    [["log", 1000], 3],
    [["log", `<logbase>${term(3)}</logbase>`, 81], 4],
    [["root", `<degree>${term(5)}</degree>`, -32], -2],
    [["quotient", -7, 2], -3],
    [["rem", -7, 2], -1],
    [["arccot", "x"], Math.atan(-0.5)],
    [["power", "x", "n"], 4],
    [["lt", 1, 2, 2], 0],
    [["xor", 1, 2, 3], 1],
    [["plus", ["times"], ["and"], ["or"], ["plus"]], 2],
    [["minus", 1, ["minus", "x", ["minus", 3]]], 0],
    [["divide", 1, ["divide", "x", 4]], -2],
    ['<cn type="rational">1<sep/>4</cn>', 0.25],
    ['<cn type="e-notation">1.1<sep/>-2</cn>', 0.011],
    [symbol("avogadro"), 6.02214179e23],
    [`<piecewise>${pieces.join("")}</piecewise>`, 101],
    [
      `<piecewise><piece>${term(["power", "x", "n"])}${term(["lt", "x", 0])}</piece></piecewise>`,
      4,
    ],
  ];
  for (const [formula, expected] of cases) {
    const rules = list("Rules", rule("rate", "x", 0), rule("rate", "y", formula));
    const model = await read(sbml(parameters({ x: -2, n: 2, y: 0 }) + rules));
    assertClose(simulate(model, { times: [1] }).values("y"), [expected], {
      rtol: 1e-12,
      what: term(formula).slice(0, 80),
    });
  }
});

Deno.test("a strict comparison of time is false at that time itself", async () => {
  const rules = ["gt", "geq", "lt", "leq"].map((op) => rule("assignment", op, [op, TIME, 2]));
  const model = await read(
    sbml(parameters({ gt: null, geq: null, lt: null, leq: null }) + list("Rules", ...rules)),
  );
  assert.deepEqual(simulate(model, { times: [1, 2, 3] }).toJSON().values, {
    gt: [0, 0, 1],
    geq: [0, 1, 1],
    lt: [1, 0, 0],
    leq: [1, 1, 0],
  });
});

Deno.test("an initial assignment follows the values that a run is given", async () => {
  const model = await read(sbml(
    compartment(2) + list("Species", species("A", 'initialAmount="6"'), species("B", "")) +
      parameters({ p: null }) +
      list(
        "InitialAssignments",
        ...[["p", ["plus", "B", 1]], ["B", ["times", 2, "A"]]].map(([id, value]) =>
          `<initialAssignment symbol="${id}">${math(value)}</initialAssignment>`
        ),
      ) +
      decay("B", ["minus", "B", "p"]),
  ));
  assert.equal(simulate(model, { times: [1] }).at("p", 1), 7);
  assert.equal(simulate(model, { times: [1], initial: { A: 5 } }).at("p", 1), 11);
  assert.equal(simulate(model, { times: [1], parameters: { C: 1 } }).at("p", 1), 13);
  assert.deepEqual(simulate(model, { times: [1] }).sensitivity("p", "A(0)"), [2]);
  assertClose((await steadyStates(model))[0].values.B, 7, { rtol: 1e-9 });
});

Deno.test("an algebraic rule finds its unknown, linear or not", async () => {
  const rules = list(
    "Rules",
    rule("rate", "x", 1),
    rule("algebraic", "", ["minus", ["power", "z", 3], "y"]),
    rule("algebraic", "", ["plus", ["times", -2, "x"], "y"]),
  );
  const model = await read(sbml(parameters({ x: 1, y: null, z: 1 }) + rules));
  assertClose(simulate(model, { times: [3] }).values("z"), [2], { rtol: 1e-8 });
  const lacking = parameters({ a: 3, b: null }) +
    list("Rules", rule("algebraic", "", ["plus", "a", "b"]));
  assert.equal(simulate(await read(sbml(lacking)), { end: 1 }).at("b", 1), -3);
  const loose = sbml(
    parameters({ a: 1, b: 2 }) + list("Rules", rule("algebraic", "", ["plus", "a", "b"])),
  );
  await assertRefused(() => read(loose), "line 3", 'any of "a" and "b"');
});

Deno.test("random paths count the molecules of a concentration, and refuse a net rate", async () => {
  const body = compartment(0.3) + list("Species", species("A", 'initialAmount="100"'));
  const model = await read(sbml(body + decay("A", ["times", "C", "A"])));
  const runs = await simulateStochastic(model, {
    times: [1],
    runs: 4000,
    outputs: ["amount(A)", "A"],
  });
  const p = Math.exp(-1);
  assertClose(runs.mean("amount(A)"), [100 * p], { atol: 0.3 });
  assertClose(runs.sd("A"), [Math.sqrt(100 * p * (1 - p)) / 0.3], { rtol: 0.05 });
  const net = await read(sbml(body + decay("A", ["minus", "A", 1], 'reversible="true"')));
  await assertRefused(() => simulateStochastic(net, { end: 1 }), "write it as two reactions");
});

const submodel = (id, model, more = "") =>
  `<comp:listOfSubmodels><comp:submodel comp:id="${id}" comp:modelRef="${model}" ${more}/></comp:listOfSubmodels>`;
const definitions = (bodies) =>
  `<comp:listOfModelDefinitions>${
    Object.entries(bodies).map(([id, body]) =>
      `\n<comp:modelDefinition id="${id}">${body}</comp:modelDefinition>`
    ).join("")
  }</comp:listOfModelDefinitions>`;
const external = (source) =>
  sbml(submodel("sub", "other"), {
    after:
      `<comp:listOfExternalModelDefinitions><comp:externalModelDefinition comp:id="other" comp:source="${source}"/></comp:listOfExternalModelDefinitions>`,
  });

Deno.test("a submodel is flattened, with its replacements and its own scale of time", async () => {
  const replacing = `<parameter id="rate" value="3" constant="true"><comp:listOfReplacedElements>
    <comp:replacedElement comp:submodelRef="sub" comp:idRef="k" comp:conversionFactor="ten"/>
    </comp:listOfReplacedElements></parameter><parameter id="ten" value="10" constant="true"/>`;
  const inner = parameters({ x: 0, k: 99 }) +
    list("Rules", rule("rate", "x", ["times", "k", TIME]));
  const xml = sbml(
    list("Parameters", replacing) + submodel("sub", "inner", 'comp:timeConversionFactor="ten"'),
    {
      after: definitions({ inner }),
    },
  );
  // In its own time, which is a tenth of ours, x = 0.3 τ²/2.
  assertClose(simulate(await read(xml), { times: [20] }).values("sub__x"), [0.6], { rtol: 1e-9 });
});

Deno.test("an external model is read only from the model's folder or below", () =>
  inTempDir(async (folder) => {
    const main = join(folder, "in", "main.xml"), part = sbml(parameters({ k: 4 }));
    const through = (source) => (writeFileSync(main, external(source)), readModel(main));
    mkdirSync(join(folder, "in", "parts"), { recursive: true });
    writeFileSync(join(folder, "in", "parts", "a.xml"), part);
    writeFileSync(join(folder, "out.xml"), part);
    symlinkSync(join(folder, "out.xml"), join(folder, "in", "link.xml"));
    assert.deepEqual((await through("parts/a.xml")).parameters, ["sub__k"]);
    for (const source of ["../out.xml", "parts/../../out.xml", "link.xml"]) {
      await assertRefused(() => through(source), "line 4", "outside the model's folder");
    }
    for (const source of [join(folder, "out.xml"), `file://${folder}/out.xml`, "urn:model:1"]) {
      await assertRefused(() => through(source), "is a URL or an absolute path");
    }
    await assertRefused(() => through("parts"), "is not a file");
    await assertRefused(() => through("main.xml"), "is a submodel of itself");
    await assertRefused(
      () => read(external("parts/a.xml")),
      "only if the model itself is a local file",
    );
  }));

Deno.test("what is wrong or not supported is refused by name, with its line", async () => {
  const x = parameters({ x: 1, y: 1 }),
    ruled = (value) => sbml(`${x}\n${list("Rules", rule("assignment", "x", value))}`);
  const lambda = (id, body) =>
    `<functionDefinition id="${id}">${
      math(`<lambda><bvar><ci>a</ci></bvar>${term(body)}</lambda>`)
    }</functionDefinition>`;
  const call = (id, arg) => [`<ci>${id}</ci>`, arg];
  const calling = (...functions) =>
    sbml(
      list("FunctionDefinitions", functions.join("")) + x +
        list("Rules", rule("rate", "x", call("f0", "y"))),
    );
  const doubling = Array.from(
    { length: 40 },
    (_, i) => lambda(`f${i}`, ["plus", call(`f${i + 1}`, "a"), call(`f${i + 1}`, "a")]),
  );
  const twice = (next) =>
    submodel("a", next).replace("/>", `/><comp:submodel comp:id="b" comp:modelRef="${next}"/>`);
  const bomb = Object.fromEntries(
    Array.from({ length: 19 }, (_, i) => [`m${i}`, i < 18 ? twice(`m${i + 1}`) : x]),
  );
  const cases = [
    [UPTAKE.split("\n").slice(0, 25).join("\n"), "line 25", "cut short"],
    [
      '<?xml version="1.0"?>\n<!DOCTYPE sbml [\n<!ENTITY a "aa">]>\n<sbml>&a;</sbml>',
      "line 2",
      "DOCTYPE",
    ],
    [sbml("<notes>" + "<p>".repeat(600)), "line 3", "at most 500 deep"],
    ["<html></html>", "line 1", "expected <sbml>"],
    [sbml("").replace('level="3"', 'level="1"'), 'Level "1"'],
    [
      sbml("", {
        root: 'xmlns:q="http://www.sbml.org/sbml/level3/version1/qual/version1" q:required="true"',
      }),
      'package "qual"',
    ],
    [sbml("<listOfRule/>"), "line 3", "<listOfRule> is not supported"],
    [sbml(x.replace("value", "valeu")), 'did you mean "value"'],
    [sbml(x.replace('"1"', '"1,5"')), 'expected a number, found "1,5"'],
    [sbml(x.replace('"y"', '"x"')), '"x" is used twice'],
    [sbml(x.replace('"y"', '"y = 1; z"')), "expected an id"],
    [ruled("z"), "line 4", 'no value with the id "z"'],
    [ruled(["plus", "x", 1]), "line 4", '"x" is defined by itself'],
    [ruled(["sum", "y"]), "<sum> is not part of SBML"],
    [ruled(["divide", "y"]), "cannot take 1 argument"],
    [ruled([symbol("delay"), "y", 1]), "line 4", "delay() is not supported"],
    [
      sbml(x + list("Rules", rule("assignment", "x", "y"), rule("assignment", "y", "x"))),
      '"x" and "y" are defined by each other',
    ],
    [
      sbml(x + list("Rules", rule("assignment", "x", 1), rule("rate", "x", 1))),
      "line 4",
      "already set",
    ],
    [
      sbml(x + list("Rules", rule("rate", "x", [symbol("rateOf"), "x"]))),
      "line 3",
      "through itself",
    ],
    [calling(lambda("f0", call("f0", "a"))), '"f0" calls itself'],
    [calling(...doubling, lambda("f40", "a")), "too large"],
    [
      sbml(submodel("a", "m"), { after: definitions({ m: submodel("b", "m") }) }),
      "line 5",
      "submodel of itself",
    ],
    [sbml(submodel("a", "m0"), { after: definitions(bomb) }), "in all submodels together"],
  ];
  for (const [xml, ...parts] of cases) {
    const began = performance.now();
    await assertRefused(() => read(xml), ...parts);
    assert.ok(performance.now() - began < 10_000, String(parts));
  }
});

Deno.test("names and descriptions never become statements", async () => {
  const name = "a&quot;]&#10;D(x) ~ 5 #= ${b} \\";
  const model = await read(
    sbml(parameters({ x: 1 }).replace("value", `name="${name}" value`), {
      model: `name="=${name}"`,
    }),
  );
  assert.deepEqual([model.parameters, model.unknowns], [["x"], []]);
  assert.equal(simulate(model, { end: 1 }).at("x", 1), 1);
});

Deno.test("a damaged file is read or refused, and never crashes the reader", async () => {
  const random = createRandom(20), pick = (items) => items[Math.floor(random() * items.length)];
  const composed = sbml(
    parameters({ c: 2 }) + submodel("s", "m", 'comp:timeConversionFactor="c"'),
    {
      after: definitions({
        m: compartment(2) + list("Species", species("A", 'initialAmount="1"')) +
          parameters({ y: 1 }) +
          list(
            "Rules",
            rule("rate", "C", 0.1),
            rule("algebraic", "", ["minus", ["exp", "y"], "A"]),
          ) + decay("A", "A"),
      }),
    },
  );
  let accepted = 0;
  for (let round = 0; round < 1500; round++) {
    const pieces = pick([UPTAKE, composed]).split(/(<[^>]*>|"[^"]*")/).filter((piece) =>
      piece.trim()
    );
    const at = Math.floor(random() * pieces.length), values = pieces.join("").match(/"[^"]*"/g);
    const like = pieces.filter((piece) =>
      /^<\/|\/>$|^[^<]/.exec(piece)?.[0].length === /^<\/|\/>$|^[^<]/.exec(pieces[at])?.[0].length
    );
    pieces[at] = pick([
      () => "",
      () => pieces[at].repeat(2),
      () => pick(like),
      () =>
        pieces[at].replace(
          pick(pieces[at].match(/"[^"]*"/g) ?? [""]),
          pick([...values, '""', '"NaN"', '"-1e999"', '"constructor"']),
        ),
      () => pieces[at].replace(pick(pieces[at].match(/ [\w:]+="[^"]*"/g) ?? [""]), ""),
    ])();
    try {
      simulate(await read(pieces.join("")), { end: 1, maxSteps: 500 }).toJSON();
      accepted++;
    } catch (error) {
      assert.ok(
        error instanceof InputError || error instanceof SolveError,
        `${error.stack}\n${pieces.join("")}`,
      );
    }
  }
  assert.ok(accepted > 100 && accepted < 1400, `${accepted} were accepted`);
});

Deno.test("a fit warns if the data's unit of time is not the one that the file states", async () => {
  const minute = '<unit kind="second" exponent="1" scale="1" multiplier="6"/>';
  const model = await read(sbml(
    list("UnitDefinitions", `<unitDefinition id="u">${list("Units", minute)}</unitDefinition>`) +
      compartment(1) + list("Species", species("A", 'initialAmount="1"')) +
      parameters({ k: null }) +
      decay("A", ["times", "k", "A"]),
    { model: 'timeUnits="u"' },
  ));
  for (const [unit, warns] of [["min", false], ["h", true]]) {
    const data = { columns: [`t (${unit})`, "A"], rows: [[1, 0.61], [2, 0.36], [3, 0.22]] };
    const { warnings } = await fit(model, experiment({ data }), {
      parameters: { k: { start: 1 } },
    });
    assert.equal(warnings.some(({ code }) => code === "time-unit"), warns);
  }
});
