/** What `D(A)`, `amount(A)` and `concentration(A)` stand for in a model's text. */
import { quote } from "../../base/text.ts";
import { gradientOf } from "../../expr/differentiate.ts";
import { type Expr, mul, namesIn, ref, sumOf } from "../../expr/tree.ts";
import { measureOf, sizeless, stateOf } from "./compartments.ts";
import type { SortedEquations } from "./equations.ts";
import {
  type Aspect,
  aspectName,
  derivativeName,
  mistake,
  quantityIn,
  type Spot,
} from "./language/statements.ts";
import type { Network } from "./network.ts";
import type { Resolver } from "./resolver.ts";

/** Gives the aspects of one network's names their expressions, which are still to be resolved. */
export class Aspects {
  /** @param terms The terms of each derivative that has any. */
  constructor(
    readonly network: Network,
    readonly equations: SortedEquations,
    readonly resolver: Resolver,
    readonly terms: ReadonlyMap<string, Expr[]>,
    readonly isState: (name: string) => boolean,
  ) {}

  /** @throws {InputError} If the name has no such aspect. */
  meaning(aspect: Aspect, of: string, spot: Spot): { expr: Expr; spot: Spot } {
    if (aspect === "D") return this.#derivative(of, spot);
    if (aspect !== "initial") return { expr: this.#measure(aspect, of, spot), spot };
    const cause = `${aspectName(aspect, of)} can stand only in the value of a declaration`;
    throw mistake(spot, `${cause}; give it to a parameter, as in @parameters A0 = initial(A)`);
  }

  #measure(aspect: "amount" | "concentration", name: string, spot: Spot): Expr {
    const { entities, reactors } = this.network;
    const { compartment, amount = false } = entities.get(name)!;
    const reactor = reactors.find(({ species }) => species.some((each) => each.name === name));
    const size = compartment ?? reactor?.volume.name;
    const measure = measureOf(aspect, { value: ref(name), amount, size });
    if (measure) return measure;
    throw mistake(spot, sizeless(aspect, name));
  }

  /** The derivative of a concentration that is an amount over a size, and of that size. */
  #chainRule(expr: Expr, spot: Spot): Expr {
    const names = [...namesIn(expr)].filter((name) =>
      quantityIn(name) === undefined && this.network.entities.get(name)?.kind !== "parameter"
    );
    const terms = [...gradientOf(names)(expr)].map(([name, slope]) => {
      if (name === "t") return slope;
      const solved = this.equations.explicit.get(name);
      if (!solved) return mul(slope, ref(derivativeName(name)));
      // Resolving it first refuses a chain that is too long, and finds one that is circular.
      this.resolver.resolve(ref(name), spot);
      if (!this.resolver.circular.has(name)) return mul(slope, this.#chainRule(solved.expr, spot));
      throw mistake(
        spot,
        `the derivative of ${quote(name)} is needed, but its equation is implicit`,
      );
    });
    return sumOf(terms);
  }

  #derivative(of: string, spot: Spot): { expr: Expr; spot: Spot } {
    const name = derivativeName(of);
    const { entities } = this.network;
    const isSize = (): boolean =>
      [...entities.values()].some((each) => each.compartment?.name === of);
    if (this.equations.explicit.has(of) && (stateOf(entities, of) !== of || isSize())) {
      return { expr: this.#chainRule(ref(of), spot), spot };
    }
    const kind = entities.get(of)?.kind;
    const terms = this.terms.get(of);
    if (
      !terms && (kind !== "species" || this.equations.explicit.has(of)) && !this.isState(of)
    ) {
      throw mistake(spot, `${name} is used, but ${quote(of)} has no differential equation`);
    }
    return {
      expr: sumOf(terms ?? []),
      spot: this.equations.differential.get(of)?.equation ?? spot,
    };
  }
}
