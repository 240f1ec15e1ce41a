/**
 * Gillespie's direct method for small networks, as one generated loop. Counts and propensities live
 * in local variables, and each reaction's branch works out only the propensities that it changes.
 * The smallest networks do without branches.
 */
import { Emitter, slotsOf } from "../../../expr/compile.ts";
import { type Expr, namesIn } from "../../../expr/tree.ts";
import { BLOCK } from "../../../numeric/sampling/fast_random.ts";
import { dependencyGraphsOf } from "../inspect/structure.ts";
import type { Stepper, Walker } from "./walker.ts";

/** Up to this many reactions, working all propensities out again costs less than one wrong guess. */
const FEW = 12;

/** The stepper for propensities that do not depend on time. */
export function directStepper(walker: Walker, propensities: readonly Expr[]): Stepper {
  const { system, layout, changes, alarm, maxPopulation } = walker;
  const { reactionToReactions } = dependencyGraphsOf(system, layout.x);
  const slots = slotsOf(layout);
  const local = (name: string): string => slots(name).replace(/[[\]]/g, "");
  const each = (list: readonly unknown[], line: (i: number) => string): string =>
    list.map((_, i) => line(i)).join("\n");
  const assign = (pairs: [string, Expr][]): string => {
    const emitter = new Emitter(local);
    for (const [target, expr] of pairs) emitter.lines.push(`${target} = ${emitter.emit(expr)};`);
    return `{ ${emitter.lines.join("\n")} }`;
  };
  const update = (reactions: number[]): string =>
    assign(reactions.map((j) => [`a${j}`, propensities[j]])) +
    reactions.map((j) =>
      `if (!(a${j} >= 0 && a${j} < Infinity)) { reaction = ${j}; rate = a${j}; break run; }`
    ).join("\n");
  const fire = (j: number): string =>
    changes[j].map(({ species, by }) => `x${species} += ${by};`).join("\n") +
    changes[j].map(({ species: i, by }) =>
      `if (x${i} ${
        by < 0 ? "< 0" : `> ${maxPopulation}`
      }) { reaction = ${j}; species = ${i}; break run; }`
    ).join("\n") + update(reactionToReactions[j]);
  // Halving keeps the number of branches, which the processor cannot predict, at log₂ of the choices.
  const choose = (from: number, to: number): string => {
    if (from === to) return fire(from);
    const middle = (from + to) >> 1;
    return `if (share < s${middle}) { ${choose(from, middle)} } else { ${choose(middle + 1, to)} }`;
  };
  const last = propensities.length - 1;
  // Without a branch: count the partial sums below the share, and look the changes up in a table.
  const moved = layout.x.flatMap((_, i) =>
    changes.some((list) => list.some(({ species }) => species === i)) ? [i] : []
  );
  const table = Float64Array.from(
    changes.flatMap((list) => moved.map((i) => list.find(({ species }) => species === i)?.by ?? 0)),
  );
  const lookUp = (): string =>
    `const j = 0 ${each(propensities.slice(1), (j) => `+ (share >= s${j})`)};` +
    moved.map((i, k) => `x${i} += table[j * ${moved.length} + ${k}];`).join("\n") +
    moved.map((i) =>
      `if (x${i} < 0 || x${i} > ${maxPopulation}) { reaction = j; species = ${i}; break run; }`
    ).join("\n") + update(propensities.map((_, j) => j));
  const used = [...namesIn([...propensities, ...alarm ? [alarm] : []])].map(slots).filter((slot) =>
    slot[0] === "p"
  );
  const code = `
    const { x, p, random } = walker, { waits, shares } = random;
    return function advance(to, budget) {
      ${used.map((slot) => `const ${slot.replace(/[[\]]/g, "")} = ${slot};`).join("\n")}
      ${each(layout.x, (i) => `let x${i} = x[${i}];`)}
      ${each(propensities, (j) => `let a${j} = 0.5;`)}
      let t = walker.t, k = random.position, done = 0, alarm = 0, reaction = -1, species = -1, rate = 0.5;
      run: {
        ${update(propensities.map((_, j) => j))}
        while (done < budget) {
          ${each(propensities, (j) => `const s${j} = ${j > 0 ? `s${j - 1} + ` : ""}a${j};`)}
          if (k === ${BLOCK}) { random.refill(); k = 0; }
          const next = t + waits[k] / s${last}, share = shares[k++] * s${last};
          if (!(next <= to && s${last} > 0)) { t = to; break; }
          t = next;
          done++;
          ${propensities.length <= FEW ? lookUp() : choose(0, last)}
          ${alarm ? `${assign([["alarm", alarm]])} if (alarm !== 0) break;` : ""}
        }
      }
      ${each(layout.x, (i) => `x[${i}] = x${i};`)}
      walker.t = t;
      walker.steps += done;
      random.position = k;
      if (species >= 0) throw walker.badState(species, reaction);
      if (reaction >= 0) throw walker.badRate(reaction, rate);
      return alarm !== 0;
    };`;
  return { refresh: () => {}, advance: new Function("walker", "table", code)(walker, table) };
}
