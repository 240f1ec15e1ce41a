/**
 * Stiff solves against LSODA and CVODE at equal accuracy: each peer runs at rtol 1e-8, and Kinefit at
 * the loosest tolerance from which on its worst error is no larger than the peer's.
 */
import { fileURLToPath } from "node:url";
import { reactionModel } from "../../../lib/families/reaction/model.ts";
import { simulate } from "../../../lib/families/reaction/simulation/simulate.ts";
import { type Finding, ms, run, runC, runPython, type Suite, timeMs } from "../measure.ts";
import { cSource, pythonSource } from "../peer_source.ts";
import { grid, STIFF_PROBLEMS, type StiffProblem } from "../stiff_problems.ts";
import type { ReactionModel } from "../../../lib/families/reaction/reaction_model.ts";

const RTOL = 1e-8;
const LADDER = [1e-10, 1e-9, 1e-8, 3e-8, 1e-7, 3e-7, 1e-6, 3e-6, 1e-5];

interface Built extends StiffProblem {
  model: ReactionModel;
  /** The initial values in the order of the states. */
  start: number[];
}

/** A peer's time, and its solution with one row for each output time. */
interface Answer {
  ms: number;
  rows: number[][];
}

/** The solution, state by state. `turn` moves the initial values a little. */
function solve({ model, times, atol, initial }: Built, rtol: number, turn = 0): number[][] {
  const moved = Object.entries(initial).map(([name, value]) => [name, value * (1 + 1e-9 * turn)]);
  const options = { times, rtol, atol: atol * rtol / RTOL, initial: Object.fromEntries(moved) };
  return Object.values(simulate(model, options).toJSON().values);
}

async function* against(
  peer: string,
  problems: Built[],
  answers: Answer[] | undefined,
  atLeast: number,
): AsyncIterable<Finding> {
  const name = `stiff solves against ${peer}`;
  if (!answers) return yield { name, skipped: `${peer} is not installed` };
  let product = 1;
  for (const [k, problem] of problems.entries()) {
    const exact = solve(problem, 1e-13), floor = problem.atol / RTOL;
    const errorOf = (value: (state: number, time: number) => number): number =>
      Math.max(
        ...exact.flatMap((values, i) =>
          values.map((right, j) => Math.abs(value(i, j) - right) / (Math.abs(right) + floor))
        ),
      );
    const allowed = errorOf((i, j) => answers[k].rows[j][i]);
    const errors = LADDER.map((rtol) => solve(problem, rtol)).map((own) =>
      errorOf((i, j) => own[i][j])
    );
    const chosen = [...errors, Infinity].findIndex((error) => error > allowed) - 1;
    if (chosen < 0) throw new Error(`No tolerance matches ${peer} on ${problem.name}`);
    const time = await timeMs((turn) => solve(problem, LADDER[chosen], turn), {
      warmups: 60,
      rounds: 41,
    });
    product *= answers[k].ms / time;
    yield {
      name: `${problem.name} against ${peer}`,
      ratio: answers[k].ms / time,
      detail:
        `${ms(time)} (rtol ${LADDER[chosen].toExponential()}, error ${
          errors[chosen].toExponential(1)
        }) ` +
        `against ${ms(answers[k].ms)} (error ${allowed.toExponential(1)})`,
    };
  }
  yield { name, ratio: product ** (1 / problems.length), detail: "geometric mean", atLeast };
}

async function runCvode(problems: Built[]): Promise<Answer[] | undefined> {
  const header = await Deno.makeTempFile({ suffix: ".h" }), answers = [];
  try {
    for (const { model, parameters, start, times, atol } of problems) {
      await Deno.writeTextFile(header, cSource(model.system, parameters));
      const flags = ["-include", header, "-lsundials_cvode", "-lsundials_nvecserial"];
      const args = [RTOL, atol, ...start, ...times].map(String);
      const answer = await runC<Answer>("cvode.c", { flags, args });
      if (!answer) return undefined;
      answers.push(answer);
    }
    return answers;
  } finally {
    await Deno.remove(header);
  }
}

async function* grids(): AsyncIterable<Finding> {
  const times = [];
  for (const side of [10, 32]) {
    const { text, ...values } = grid(side), model = reactionModel(text, values);
    const solveOnce = (turn: number): unknown =>
      simulate(model, { end: 10, parameters: { k: 1 + turn / 100 } });
    times.push({
      whole: await timeMs((turn) => {
        simulate(reactionModel(text, values), { end: 10, parameters: { k: 1 + turn / 100 } });
      }, { warmups: 1, rounds: 3 }),
      again: await timeMs(solveOnce, { warmups: side > 10 ? 3 : 20, rounds: 7 }),
    });
  }
  for (
    const [key, what] of [["whole", "read, compile and solve"], ["again", "solve again"]] as const
  ) {
    const [small, large] = times.map((time) => time[key]);
    const detail = `${ms(large)} against ${ms(small)}`;
    yield {
      name: `grid of 1,024 species over 100: ${what}`,
      ratio: large / small,
      detail,
      atMost: 30,
    };
  }
  const script = fileURLToPath(new URL("../grid_memory.ts", import.meta.url));
  const { ok, output, errors } = await run(Deno.execPath(), ["run", "-A", script, "32"]);
  if (!ok) throw new Error(`The large grid failed:\n${errors}`);
  const used = Number(output);
  yield {
    name: "grid of 1,024 species: memory over 500 MB",
    ratio: used / 500,
    detail: `${Math.round(used)} MB`,
    atMost: 1,
  };
}

export const measure: Suite = async function* () {
  const problems = STIFF_PROBLEMS.map((problem): Built => {
    const { text, initial, parameters } = problem,
      model = reactionModel(text, { initial, parameters });
    return { ...problem, model, start: model.system.states.map(({ name }) => initial[name]) };
  });
  const lsoda = await runPython<Answer[]>(
    "lsoda.py",
    problems.map(({ model, parameters, start, times, atol }) => {
      return {
        source: pythonSource(model.system, parameters),
        initial: start,
        times,
        rtol: RTOL,
        atol,
      };
    }),
  );
  yield* against("scipy's LSODA", problems, lsoda, 5);
  yield* against("SUNDIALS CVODE", problems, await runCvode(problems), 1);
  yield* grids();
};
