import assert from "node:assert/strict";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { runProgram } from "../../tui/commands/program.ts";
import { assertClose, inTempDir, kinefit } from "../testing.ts";

const fixture = (name: string) => fileURLToPath(new URL(`../../fixtures/${name}`, import.meta.url));
const [sir, gene, toggle] = ["sir.model", "gene.toml", "toggle.toml"].map(fixture);

/** Runs a command in this process, which is far quicker than starting another. */
async function run(...args: string[]) {
  const { log, error } = console, printed = { stdout: "", stderr: "" };
  console.log = (...parts) => printed.stdout += `${parts.at(-1)}\n`;
  console.error = (...parts) => printed.stderr += `${parts.at(-1)}\n`;
  try {
    const code = await runProgram(args);
    return { code, ...printed };
  } finally {
    Object.assign(console, { log, error });
  }
}

const json = async (...args: string[]) => JSON.parse((await run(...args, "--json")).stdout);

async function assertFails(args: string[], message: RegExp) {
  const { code, stderr } = await run(...args);
  assert.match(stderr, message);
  assert.equal(code, 2);
}

Deno.test("kinefit describe prints the expanded equations, and explains a factor of two", async () => {
  const { code, stdout } = await kinefit(["describe", "-"], { input: "k, 2A --> B" });
  assert.equal(code, 0);
  for (const part of ["dB/dt = k*A^2/2", "A + 2*B", "combinatoric-factor"]) {
    assert.ok(stdout.includes(part), part);
  }
  assert.match((await run("describe", sir, "--latex")).stdout, /\\frac\{d R\}\{dt\} = \\gamma/);
  const { species, jacobian, propensities } = await json(
    "describe",
    sir,
    "--jacobian",
    "--stochastic",
  );
  assert.deepEqual([species, jacobian[0].text, propensities[1].text], [
    ["S", "I", "R"],
    "-beta*I",
    "gamma*I",
  ]);
});

Deno.test("kinefit simulate takes a bare model, and flags in the place of its values", async () => {
  const flags = ["--times", "0,10", "--parameter", "beta=0", "--initial", "I=5,R=1"];
  const { values } = await json("simulate", sir, ...flags, "--outputs", "I,max(I, R)");
  assertClose([...values.I, values["max(I, R)"][1]], [5, 5 / Math.E, 6 - 5 / Math.E], {
    rtol: 1e-7,
  });
  const stopped = await json("simulate", sir, "--end", "100", "--stop-at", "I=100");
  assertClose(stopped.values.I.at(-1), 100, { rtol: 1e-7 });
});

Deno.test("kinefit simulate reads [simulate], lets a flag change the method, and exports", async () => {
  const ensemble = await json("simulate", gene, "--times", "1");
  assert.deepEqual([ensemble.method, ensemble.runs, Object.keys(ensemble.outputs)], ["ssa", 200, [
    "P",
    "P2",
  ]]);
  await inTempDir(async (folder) => {
    const out = join(folder, "course.csv");
    assert.match((await run("simulate", gene, "--method", "ode", "--out", out)).stdout, /┤/);
    assert.match(await Deno.readTextFile(out), /time,P,P2\r?\n0,0,0\r?\n0.3,/);
  });
});

Deno.test("a study's [parameters] and experiments give a simulation its values", () =>
  inTempDir(async (folder) => {
    const file = join(folder, "study.toml");
    const write = (parameters: string) =>
      Deno.writeTextFile(
        file,
        `format = 1\n[model]\nreactions = "k, A --> 0"\n[parameters]\n${parameters}\n[simulate]\ntimes = [1]\n` +
          [2, 3].map((A) =>
            `[[experiments]]\nname = "run ${A}"\ninitial = { A = ${A} }\n` +
            'data = { columns = ["t", "A"], rows = [[0, 1], [1, 1]] }\n'
          ).join(""),
      );
    await write("k = { start = 2 }");
    const first = await run("simulate", file, "--json");
    assertClose(JSON.parse(first.stdout).values.A, [2 * Math.exp(-2)], { rtol: 1e-7 });
    assert.match(first.stderr, /experiment "run 2"/);
    assertClose((await json("simulate", file, "--experiment", "run 3")).values.A, [
      3 * Math.exp(-2),
    ], { rtol: 1e-7 });
    await assertFails(["simulate", file, "--experiment", "9"], /no experiment "9"/);
    await write("kk = 2");
    await assertFails(["simulate", file], /no parameter "kk"; did you mean "k"/);
  }));

Deno.test("kinefit steady answers each of its questions", async () => {
  assert.deepEqual(
    (await json("steady", toggle)).points.map(({ kind }: { kind: string }) => kind),
    ["fold", "fold"],
  );
  const states = await json("steady", toggle, "--states");
  assertClose(states[0].values.X, 3 - Math.sqrt(8), { rtol: 1e-12 });
  assert.equal(
    (await json("steady", toggle, "--grid", "vx=1..9:3", "--grid", "vy=2,4")).cells.length,
    6,
  );
  assert.equal(
    (await json("steady", toggle, "--vary", "vx=1..5", "--grid", "K=1,2")).diagrams.length,
    2,
  );
  assert.equal((await json("steady", toggle, "--at", "X=1,Y=2")).steady, false);
  assert.match((await run("steady", sir, "--json")).stderr, /continuum/);
  await inTempDir(async (folder) => {
    const out = join(folder, "diagram.svg");
    assert.match((await run("steady", toggle, "--out", out)).stdout, /unstable +x fold/);
    assert.match(await Deno.readTextFile(out), /stroke-dasharray/);
  });
});

Deno.test("the commands name the flag or the key that is wrong", async () => {
  await assertFails(["simulate", sir], /--end is missing/);
  await assertFails(
    ["simulate", sir, "--end", "1", "--runs", "5"],
    /--runs needs the method "ssa"/,
  );
  await assertFails(
    ["simulate", sir, "--end", "1", "--method", "gillespie"],
    /"--method" must be "ode"/,
  );
  await assertFails(
    ["simulate", sir, "--end", "1", "--initial", "S=0,5"],
    /point as the decimal mark/,
  );
  await assertFails(["simulate", sir, "--end", "1", "--parameter", "S=1"], /set it with --initial/);
  await assertFails(["describe", fixture("mateus.toml")], /expected "reactions" in \[model\]/);
  await assertFails(["steady", toggle, "--vary", "vx"], /NAME=FROM\.\.TO/);
  await assertFails(["steady", toggle, "--grid", "vx=1..2:x"], /count" must be a/);
});
