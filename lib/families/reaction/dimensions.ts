/**
 * Works out the dimensions of a model's names, and finds the terms whose dimensions are wrong.
 *
 * A name without a unit fits anywhere. So does a bare number in a sum. In a product a bare number
 * may be a pure factor or may hide a unit (`240*B/V`), so a mismatch that rests on one is only
 * doubtful.
 */
import { quote } from "../../base/text.ts";
import { evaluate } from "../../expr/evaluate.ts";
import { toText } from "../../expr/print.ts";
import { splitQuantity } from "../../expr/quantity.ts";
import type { Expr, Operation } from "../../expr/tree.ts";
import { type Powers, powersOf, samePowers, unitText } from "./base_units.ts";
import { dilutedIn, siteOf } from "./compartments.ts";
import type { SortedEquations } from "./equations.ts";
import { aspectIn, derivativeName, only, quantityIn, type Spot } from "./language/statements.ts";
import type { Network } from "./network.ts";
import { reactionText } from "./rate_laws.ts";
import type { BaseUnits } from "./system.ts";

/** A term whose dimensions are wrong. */
export interface Mismatch {
  spot: Spot;
  term: Expr;
  cause: string;
  certain: boolean;
}

/** The dimensions of an expression, where they are known. */
type Measure = { powers: Powers; certain: boolean } | undefined;

const PURE: Powers = [0, 0, 0, 0, 0, 0];
const TIME: Powers = [0, 0, 0, 0, 1, 0];
const VOLUME: Powers = [0, 0, 0, 1, 0, 0];
const sure = (powers: Powers): Measure => ({ powers, certain: true });

/** Whether a factor has no unit whatever its names have: an exponential, or a switch. */
export function isPureNumber(expr: Expr): boolean {
  if (expr.op === "^") return expr.args[0].op === "number";
  return ["exp", "logistic", "<", "<=", ">", ">="].includes(expr.op);
}

/** The measure of a·bⁿ. */
function times(a: Measure, b: Measure, n = 1): Measure {
  if (!a || !b) return undefined;
  return {
    powers: a.powers.map((power, i) => power + n * b.powers[i]),
    certain: a.certain && b.certain,
  };
}

/** The dimensions of one model. Without base units, nothing is known and nothing is wrong. */
export class Dimensions {
  readonly mismatches: Mismatch[] = [];
  readonly #names = new Map<string, Measure>();
  readonly #nodes = new Map<Expr, Measure>();
  #depth = 0;

  constructor(
    readonly network: Network,
    readonly equations: SortedEquations,
    readonly units?: BaseUnits,
  ) {
    if (units) this.#checkAll();
  }

  /** The dimensions of a name, if they are known. */
  of(name: string): Powers | undefined {
    const measure = this.units && this.#name(name);
    return measure?.certain || this.#inferred.has(name) ? measure?.powers : undefined;
  }

  /** Rate constants that were given no unit, and have the one that their reaction needs. */
  readonly #inferred = new Set<string>();
  /** What its uses ask of each parameter without a unit; nothing if they disagree. */
  readonly #needs = new Map<string, Measure>();

  #isOpen(name: string): boolean {
    return this.network.entities.get(name)?.kind === "parameter" && !this.#name(name);
  }

  #need(name: string, wanted: Measure): void {
    const other = this.#needs.get(name);
    const agrees = !this.#needs.has(name) ||
      (other && wanted && samePowers(other.powers, wanted.powers));
    this.#needs.set(name, agrees ? wanted : undefined);
  }

  /** Notes the measure of the one factor without a unit that would give a rate the wanted one. */
  #solve(rate: Expr, wanted: Measure, spot: Spot): void {
    if (rate.op === "name") {
      const defined = this.equations.explicit.get(rate.name)?.expr;
      if (defined) this.#solve(defined, wanted, spot);
      else if (this.#isOpen(rate.name)) this.#need(rate.name, wanted);
      return;
    }
    if (!wanted || (rate.op !== "*" && rate.op !== "/")) return;
    const [a, b] = rate.args, power = rate.op === "*" ? 1 : -1;
    const [left, right] = [a, b].map((factor) =>
      isPureNumber(factor) ? sure(PURE) : this.#measure(factor, spot)
    );
    if (!left && right?.certain) this.#solve(a, times(wanted, right, -power), spot);
    if (!right && left?.certain) {
      this.#solve(b, times(sure(PURE), times(wanted, left, -1), power), spot);
    }
  }

  #name(name: string): Measure {
    if (!this.#names.has(name)) {
      this.#names.set(name, undefined);
      this.#names.set(name, this.#find(name));
    }
    return this.#names.get(name);
  }

  #find(name: string): Measure {
    const [quantity, outer] = [quantityIn(name), aspectIn(name)];
    const concentration = sure(powersOf(this.units!.concentration));
    const amount = times(concentration, sure(VOLUME));
    if (name === "t") return sure(TIME);
    if (quantity !== undefined) return sure(powersOf(splitQuantity(quantity).unit));
    if (outer?.aspect === "D") return times(this.#name(outer.of), sure(TIME), -1);
    if (outer?.aspect === "initial") return this.#name(outer.of);
    if (outer) return outer.aspect === "amount" ? amount : concentration;
    const entity = this.network.entities.get(name)!;
    if (entity.unit !== undefined) return sure(powersOf(entity.unit));
    const solved = this.equations.explicit.get(name);
    const expr = solved?.expr ?? entity.value ?? entity.points?.[0]?.[1];
    const found = expr && this.#measure(expr, solved?.equation ?? entity);
    if (found?.certain || entity.kind === "defined") return found;
    if (entity.kind === "species") return entity.amount ? amount : concentration;
    return this.network.reactors.some(({ volume }) => volume.name.name === name)
      ? sure(VOLUME)
      : undefined;
  }

  #measure(expr: Expr, spot: Spot): Measure {
    if (expr.op === "number") return undefined;
    if (this.#depth > 600) return undefined;
    this.#depth++;
    if (!this.#nodes.has(expr)) {
      this.#nodes.set(
        expr,
        expr.op === "name" ? this.#name(expr.name) : this.#operation(expr, spot),
      );
    }
    this.#depth--;
    return this.#nodes.get(expr);
  }

  /** The measure that some terms must share. */
  #common(terms: readonly Expr[], spot: Spot): Measure {
    const measures = terms.map((term) => this.#measure(term, spot));
    const i = measures.some((each) => each?.certain)
      ? measures.findIndex((each) => each?.certain)
      : measures.findIndex(Boolean);
    for (const term of i < 0 ? [] : terms) {
      this.#expect(term, measures[i], spot, quote(toText(terms[i])));
    }
    // Km in S + Km is a concentration.
    for (const term of measures[i]?.certain ? terms : []) {
      if (term.op === "name" && this.#isOpen(term.name)) this.#need(term.name, measures[i]);
    }
    return measures[i];
  }

  #operation({ op, args }: Operation, spot: Spot): Measure {
    const [a, b] = args;
    const factor = (expr: Expr): Measure =>
      expr.op === "number" ? { powers: PURE, certain: false } : this.#measure(expr, spot);
    switch (op) {
      case "*":
      case "/":
        return times(factor(a), factor(b), op === "*" ? 1 : -1);
      case "^": {
        this.#expect(b, sure(PURE), spot, "an exponent");
        const n = evaluate(b, () => NaN);
        return Number.isFinite(n) ? times(sure(PURE), factor(a), n) : undefined;
      }
      case "sqrt":
      case "cbrt":
        return times(sure(PURE), factor(a), op === "sqrt" ? 1 / 2 : 1 / 3);
      case "+":
      case "neg":
      case "abs":
      case "min":
      case "max":
      case "mod":
      case "floor":
      case "ceil":
      case "round":
        return this.#common(args, spot);
      case "ifelse":
        this.#measure(a, spot);
        return this.#common(args.slice(1), spot);
      case "&&":
      case "||":
      case "sign":
      case "log":
      case "log2":
      case "log10":
        // Chemists take the logarithm of a concentration, as in pH.
        for (const arg of args) this.#measure(arg, spot);
        return sure(PURE);
      default:
        if (args.length > 1) this.#common(args, spot);
        else this.#expect(a, sure(PURE), spot, `the argument of ${op}`);
        return sure(PURE);
    }
  }

  /** Notes a mismatch if a term, or any term of a sum, lacks the measure of `what`. */
  #expect(term: Expr, wanted: Measure, spot: Spot, what: string): void {
    if (term.op === "+" && wanted) {
      return term.args.forEach((arg) => this.#expect(arg, wanted, spot, what));
    }
    const found = this.#measure(term, spot);
    if (!found || !wanted || samePowers(found.powers, wanted.powers)) return;
    const [is, should] = [found, wanted].map(({ powers }) =>
      unitText(powers, this.units!) || "no unit"
    );
    const shown = term.op === "neg" ? term.args[0] : term;
    const cause = `the term ${quote(toText(shown))} has ${is}, but ${what} has ${should}`;
    this.mismatches.push({ spot, term: shown, cause, certain: found.certain && wanted.certain });
  }

  #checkAll(): void {
    const { statements, reactors } = this.network;
    for (const reaction of only(statements, "reaction")) {
      const { rate, substrates, products, asIs } = reaction;
      const [first] = substrates[0] ?? products[0] ?? [];
      let wanted = first && this.#name(derivativeName(first.name));
      const { entities } = this.network;
      if (first && dilutedIn(entities.get(first.name))) wanted = times(wanted, sure(VOLUME));
      if (siteOf(reaction, entities)) wanted = times(wanted, sure(VOLUME), -1);
      for (const [{ name }, count] of asIs ? [] : substrates) {
        wanted = count.op === "number" ? times(wanted, this.#name(name), -count.value) : undefined;
      }
      this.#expect(
        rate,
        wanted,
        reaction,
        `the rate of ${quote(reactionText(reaction).replace(/^.*, /, ""))}`,
      );
      this.#solve(rate, wanted, reaction);
    }
    for (const equation of only(statements, "equation")) {
      const { left, right } = equation;
      this.#expect(right, this.#measure(left, equation), equation, quote(toText(left)));
    }
    for (const event of only(statements, "event")) {
      for (const when of event.when) {
        if (event.form === "times") this.#expect(when, sure(TIME), event, "a time");
        else this.#measure(when, event);
      }
      if (event.timing?.delay) this.#expect(event.timing.delay, sure(TIME), event, "a delay");
      for (const [{ name }, value] of event.sets) {
        this.#expect(value, this.#name(name), event, quote(name));
      }
    }
    for (const { volume, flows, doses } of reactors) {
      const size = this.#name(volume.name.name);
      this.#expect(volume.name, sure(VOLUME), volume, "a volume");
      for (const each of flows) {
        this.#expect(each.flow, times(size, sure(TIME), -1), each, "a flow");
      }
      for (const dose of doses) {
        this.#expect(dose.time, sure(TIME), dose, "a time");
        this.#expect(dose.volume, size, dose, "a volume");
      }
      for (const each of [...flows, ...doses]) {
        for (const [{ name }, value] of each.holds) {
          this.#expect(value, this.#name(name), each, quote(name));
        }
      }
    }
    for (const [name, needed] of this.#needs) {
      this.#names.set(name, needed);
      this.#inferred.add(name);
    }
  }
}
