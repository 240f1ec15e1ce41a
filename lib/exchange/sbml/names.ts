/** Gives SBML's ids names that Kinefit's language can use. */
import { isFreeName } from "../../families/reaction/language/dialect.ts";
import { flatId } from "./parts.ts";

const MAX_LENGTH = 150;

/** The name of each id, and those names that differ from the id that SBML shows. */
export function namesFor(
  ids: readonly string[],
): { names: Map<string, string>; renamed: [id: string, name: string][] } {
  const names = new Map<string, string>(), taken = new Set<string>(), shown = new Set<string>();
  const renamed: [string, string][] = [];
  // "__proto__" cannot be a key of the options, or of results.
  const usable = (name: string): boolean =>
    isFreeName(name) && name !== "__proto__" && !taken.has(name);
  const give = (id: string, name: string): void => {
    names.set(id, name);
    taken.add(name);
  };
  // The model's own ids have the first claim, then those of submodels, then local parameters.
  const rank = (id: string): number => id.includes("/") ? 2 : id.includes(".") ? 1 : 0;
  const ranked = ids.toSorted((a, b) => rank(a) - rank(b));
  for (const id of ranked) {
    if (id.length > MAX_LENGTH || !usable(flatId(id))) continue;
    give(id, flatId(id));
    shown.add(flatId(id));
  }
  for (const id of ranked.filter((each) => !names.has(each))) {
    const stem = flatId(id).slice(0, MAX_LENGTH);
    let name = `${stem}_`;
    for (let n = 2; !usable(name); n++) name = `${stem}_${n}`;
    give(id, name);
    if (rank(id) < 2 && !shown.has(flatId(id))) renamed.push([flatId(id), name]);
  }
  return { names, renamed };
}
