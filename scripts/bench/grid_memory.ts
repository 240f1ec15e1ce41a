/** Solves the large grid in a process of its own, and prints the most memory that it held, in MB. */
import { reactionModel } from "../../lib/families/reaction/model.ts";
import { simulate } from "../../lib/families/reaction/simulation/simulate.ts";
import { peakMegabytes } from "./peak_memory.ts";
import { grid } from "./stiff_problems.ts";

const { text, ...values } = grid(Number(Deno.args[0]));
simulate(reactionModel(text, values), { end: 10 }).toJSON();
console.log(String(peakMegabytes()));
