/** Turns equations that are ratios of polynomials into polynomial equations. */
import {
  addScaled,
  constant,
  degreeOf,
  type Polynomial,
  power,
  product,
  rowReduced,
  TooLarge,
  unknown,
} from "../numeric/homotopy/polynomial.ts";
import { type Fraction, fractionOf, logOf, over } from "../numeric/linalg/fraction.ts";
import { toText } from "./print.ts";
import { type Expr, folder } from "./tree.ts";

const UNIT: Fraction = [1n, 1n];
/** Beyond this many equations, exact elimination of linear terms costs more than it gives. */
const MAX_REDUCED = 40;

class NotRational extends Error {}

/** Writes each reciprocal as one more unknown, so that an expression is a polynomial at once. */
class Converter {
  /** Each is a polynomial in the unknowns and in the reciprocals before it. */
  readonly #denominators: Polynomial[] = [];
  readonly #places = new Map<string, number>();
  readonly convert: (expr: Expr) => Polynomial;

  constructor(readonly names: readonly string[]) {
    const places = new Map(names.map((name, i) => [name, i]));
    this.convert = folder<Polynomial>((node, args) => {
      const [a, b] = args;
      if (node.op === "name") return unknown(places.get(node.name)!);
      if (node.op === "number" && Number.isFinite(node.value)) {
        return constant(fractionOf(node.value));
      }
      if (node.op === "+") return args.reduce((sum, term) => addScaled(sum, UNIT, term), new Map());
      if (node.op === "neg") return addScaled(new Map(), [-1n, 1n], a);
      if (node.op === "*") return product(a, b);
      if (node.op === "/" && b.size > 0) return product(a, this.#reciprocal(b));
      const exponent = node.op === "^" && node.args[1].op === "number" ? node.args[1].value : NaN;
      if (!Number.isInteger(exponent) || (exponent < 0 && a.size === 0)) {
        throw new NotRational(toText(node));
      }
      return power(exponent < 0 ? this.#reciprocal(a) : a, Math.abs(exponent));
    });
  }

  #reciprocal(polynomial: Polynomial): Polynomial {
    // With a leading coefficient of 1, multiples of one denominator are seen to be the same.
    const terms = [...polynomial].sort(([a], [b]) => a < b ? 1 : -1);
    const factor = over(UNIT, terms[0][1]);
    if (degreeOf(polynomial) === 0) return constant(factor);
    const monic = addScaled(new Map(), factor, new Map(terms));
    const key = JSON.stringify([...monic].map(([monomial, value]) => [monomial, String(value)]));
    if (!this.#places.has(key)) {
      this.#places.set(key, this.names.length + this.#denominators.push(monic) - 1);
    }
    return addScaled(new Map(), factor, unknown(this.#places.get(key)!));
  }

  /** How much a monomial adds to the degree of an equation. Denominators count most. */
  weightOf = (monomial: string): number =>
    monomial.split("").reduce((weight, letter) => {
      const denominator = this.#denominators[letter.charCodeAt(0) - this.names.length];
      return weight + (denominator ? 1 + degreeOf(denominator) : 1);
    }, 0);

  /** A polynomial times its denominators. */
  cleared = (polynomial: Polynomial): Polynomial => {
    for (let k = this.#denominators.length - 1; k >= 0; k--) {
      const letter = String.fromCharCode(this.names.length + k);
      const byPower: Polynomial[] = [];
      for (const [monomial, value] of polynomial) {
        const rest = monomial.replaceAll(letter, "");
        (byPower[monomial.length - rest.length] ??= new Map()).set(rest, value);
      }
      if (byPower.length < 2) continue;
      polynomial = Array.from(byPower, (part): Polynomial => part ?? new Map())
        .reduce((sum, part) => addScaled(product(sum, this.#denominators[k]), UNIT, part));
    }
    return polynomial;
  };
}

/**
 * Where two sums share an unknown and have nearly the same total, as A + C = 1 and B + C = 1 do,
 * puts their difference in the place of one. It keeps A − B known when both are far below C.
 */
function withTotalsCancelled(sums: Polynomial[]): Polynomial[] {
  sums.forEach((first, k) => {
    for (let j = k + 1; j < sums.length; j++) {
      const total = sums[j].get("");
      for (const [monomial, value] of total ? sums[j] : []) {
        if (monomial === "" || !first.has(monomial)) continue;
        const factor = over([-value[0], value[1]], first.get(monomial)!);
        const difference = addScaled(new Map(sums[j]), factor, first), rest = difference.get("");
        if (rest && logOf(rest) > logOf(total!) - 5) continue;
        sums[j] = difference;
        break;
      }
    }
  });
  return sums;
}

/** The product of the degrees, which bounds the number of isolated roots. */
export function bezoutNumber(polynomials: readonly Polynomial[]): number {
  return polynomials.reduce((count, each) => count * Math.max(1, degreeOf(each)), 1);
}

/**
 * Polynomials that vanish wherever the equations do, and perhaps also where a denominator does; or
 * the reason why there are none.
 *
 * @param equations With every constant worked out. Those in `mixed` are combined to lower their
 * degrees, and those in `kept` are linear, and are not mixed with the rest.
 */
export function polynomialsOf(
  equations: { mixed: readonly Expr[]; kept: readonly Expr[] },
  names: readonly string[],
): Polynomial[] | string {
  const { convert, cleared, weightOf } = new Converter(names);
  try {
    const rows = equations.mixed.map(convert);
    const reduced = rowReduced(rows, weightOf, rows.length > MAX_REDUCED ? 2 : 1).map(cleared);
    const plain = rows.map(cleared);
    const lower = bezoutNumber(plain) < bezoutNumber(reduced) && reduced.every(degreeOf);
    return [...lower ? plain : reduced, ...withTotalsCancelled(equations.kept.map(convert))];
  } catch (error) {
    if (error instanceof TooLarge) return "the polynomials are too large to write out";
    if (error instanceof NotRational) return `${error.message} is not a ratio of polynomials`;
    throw error;
  }
}
