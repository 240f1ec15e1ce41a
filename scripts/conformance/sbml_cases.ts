/** The cases of the SBML Test Suite, and the suite's own test of a simulation. */
import assert from "node:assert/strict";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { type ReactionModel, readModel, simulate } from "../../mod.ts";

/** One line of the pack. Its `SOURCES.md` explains the keys. */
export interface SbmlCase {
  id: string;
  tier: string;
  sbml: string;
  olderSbml?: string;
  files?: Record<string, string>;
  settings:
    & Record<"start" | "duration" | "steps" | "absolute" | "relative", number>
    & Record<"variables" | "amount" | "concentration", string[]>;
  expected: string;
  componentTags: string[];
  testTags: string[];
}

/** All the cases under a folder. */
export function sbmlCases(folder: string): SbmlCase[] {
  const packed = Deno.readFileSync(`${folder}/exchange/sbml-semantic.jsonl.gz`);
  return gunzipSync(packed).toString().trim().split("\n").map((line) => JSON.parse(line));
}

/** Runs some work in a new folder, and removes that afterwards. */
export async function inFolder<Result>(work: (folder: string) => Promise<Result>): Promise<Result> {
  const folder = await Deno.makeTempDir();
  try {
    return await work(folder);
  } finally {
    await Deno.remove(folder, { recursive: true });
  }
}

/** Reads a case's model, from a folder if it names other files. */
export function modelOfCase({ files }: SbmlCase, xml: string): Promise<ReactionModel> {
  if (!files) return readModel(new TextEncoder().encode(xml));
  return inFolder((folder) => {
    for (const [name, text] of Object.entries({ ...files, "main.xml": xml })) {
      Deno.writeTextFileSync(join(folder, name), text);
    }
    return readModel(join(folder, "main.xml"));
  });
}

function numberIn(cell: string): number {
  return Number(cell.trim().replace(/inf/i, "Infinity"));
}

/** Simulates a model with the default options, and compares it with a case's results. */
export function checkCase(
  { settings, expected }: SbmlCase,
  model: ReactionModel,
): void {
  const { start, duration, steps, absolute, relative, variables, amount, concentration } = settings;
  const times = Array.from({ length: steps + 1 }, (_, i) => start + i * duration / steps);
  const rows = expected.trim().split("\n").slice(1).map((row) => row.split(",").map(numberIn));
  assert.equal(rows.length, times.length);
  const solution = simulate(model, { times }), { renamed } = model;
  variables.forEach((id, j) => {
    const name = Object.hasOwn(renamed, id) ? renamed[id] : id;
    const aspect = amount.includes(id) ? "amount" : concentration.includes(id) && "concentration";
    solution.values(aspect ? `${aspect}(${name})` : name).forEach((found, i) => {
      const wanted = rows[i][j + 1];
      const agrees = Number.isFinite(wanted)
        ? Math.abs(found - wanted) <= absolute + relative * Math.abs(wanted)
        : Object.is(found, wanted);
      assert.ok(agrees, `${id} at t = ${times[i]}: expected ${wanted}, found ${found}`);
    });
  });
}

/** The suite's tags for what is not supported, and what the refusal must say. */
const REFUSED: [tag: string, message: RegExp][] = [
  ["FastReaction", /is a fast reaction/],
  ["CSymbolDelay", /delay\(\) is not supported/],
];

/** What the refusal of a case must say, if it needs something that is not supported. */
export function refusalOf({ testTags, componentTags }: SbmlCase): RegExp | undefined {
  const needed = REFUSED.filter(([tag]) => testTags.includes(tag) || componentTags.includes(tag));
  return needed.length > 0
    ? new RegExp(needed.map(([, { source }]) => source).join("|"))
    : undefined;
}
