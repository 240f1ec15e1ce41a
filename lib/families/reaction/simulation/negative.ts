/** Finds concentrations that a rate drives below zero. */
import type { Warning } from "../../../base/report.ts";
import { formatNumber, quote } from "../../../base/text.ts";
import { toText } from "../../../expr/print.ts";
import { apply, mul, ref, ZERO } from "../../../expr/tree.ts";
import type { State, System } from "../system.ts";
import type { Course } from "./course.ts";

/** A dip counts if it is this share of the species' own largest size, and of the others'. */
const [OF_ITSELF, OF_ALL] = [1e-3, 1e-9];

/** The species whose loss need not stop at zero. Under plain mass action it always does. */
function atRisk({ states, reactions }: System): State[] {
  const consumed = new Set(
    reactions.filter(({ asIs }) => asIs)
      .flatMap(({ substrates }) => substrates.map(({ species }) => species)),
  );
  return states.filter(({ kind, driven }, i) => kind === "species" && (driven || consumed.has(i)));
}

function cureFor({ states, reactions }: System, name: string): string {
  const reaction = reactions.find(({ asIs, substrates }) =>
    asIs && substrates.some(({ species }) => states[species].name === name)
  );
  const stopped = mul(reaction?.rate ?? ref("rate"), apply(">", ref(name), ZERO));
  return `To stop the rate when ${name} runs out, write it as "${toText(stopped)}".`;
}

/**
 * A warning about the first species that starts at or above zero and falls well below it.
 *
 * @param where The run, to follow "goes below zero"; it may be empty.
 */
export function negativeWarnings(system: System, course: Course, where = ""): Warning[] {
  const species = atRisk(system);
  if (species.length === 0) return [];
  const reader = course.reader(species.map(({ name }) => ref(name)));
  const first = reader.on(0, course.startOf(0)).slice(0, species.length);
  const [lowest, largest] = [first.slice(), first.map(Math.abs)];
  for (let piece = 0; piece < course.pieces; piece++) {
    const row = reader.on(piece, course.startOf(piece + 1));
    for (let i = 0; i < species.length; i++) {
      lowest[i] = Math.min(lowest[i], row[i]);
      largest[i] = Math.max(largest[i], Math.abs(row[i]));
    }
  }
  const floor = OF_ALL * largest.reduce((a, b) => Math.max(a, b));
  const i = lowest.findIndex((value, j) =>
    first[j] >= 0 && -value > Math.max(OF_ITSELF * largest[j], floor)
  );
  if (i < 0) return [];
  const { name, unit } = species[i];
  const depth = `${formatNumber(lowest[i])} ${unit ?? ""}`.trim();
  return [{
    code: "negative-concentration",
    message: `The concentration of ${quote(name)} goes below zero${where}, to ${depth}: its rate ` +
      `of loss goes on when none is left. ${cureFor(system, name)}`,
  }];
}
