/** Turns SBML's ids into names that Kinefit's language can use, and names into ids. */
import { greekName } from "../../expr/print.ts";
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

/** The nearest to a name that SBML allows: `α` is `alpha`, and `nucleus.X` is `nucleus__X`. */
function asId(name: string): string {
  const spelt = name.replaceAll("₊", "__").normalize("NFKD").replace(/\p{M}/gu, "")
    .replace(/[α-ωΑ-Ω]/g, greekName)
    .replaceAll("+", "_plus").replace(/[−-]/g, "_minus").replace(/\W+/g, "_");
  return /^[A-Za-z_]/.test(spelt) ? spelt : `_${spelt}`;
}

/** The ids of a model that is being written. */
export class IdRegistry {
  readonly #ids = new Map<string, string>();
  readonly #taken = new Set<string>();

  /** @param renamed The names that ids were given on reading. */
  constructor(names: readonly string[], renamed: Readonly<Record<string, string>>) {
    const former = new Map(Object.entries(renamed).map(([id, name]) => [name, id]));
    const isId = (name: string): boolean => asId(name) === name && !former.has(name);
    for (const name of [...names.filter(isId), ...names.filter((each) => !isId(each))]) {
      this.#ids.set(name, this.fresh(former.get(name) ?? name));
    }
  }

  /** The id of one of the model's names. */
  of(name: string): string {
    return this.#ids.get(name)!;
  }

  /** An id that nothing has yet, as near to a name as can be. */
  fresh(name: string): string {
    const stem = asId(name);
    let id = stem;
    for (let n = 2; this.#taken.has(id); n++) id = `${stem}_${n}`;
    this.#taken.add(id);
    return id;
  }
}
