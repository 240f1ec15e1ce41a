/** What a reaction model says about itself. Positions count from 0. */

/** An expression, written two ways. */
export interface Expression {
  /** As plain text, in the language of models. */
  text: string;
  /** As LaTeX, for math mode. */
  latex: string;
}

/** One reaction, in one direction. A coefficient that depends on parameters is given as text. */
export interface ReactionInfo {
  /** As it would be written on a line of its own: `k, 2A --> B`. */
  text: string;
  /** What it uses, with coefficients. */
  substrates: Record<string, number | string>;
  /** What it makes. */
  products: Record<string, number | string>;
  /** Products less substrates, without the species that do not change. */
  net: Record<string, number | string>;
  /** The rate as written. */
  rate: Expression;
  /** The full law in differential equations, and in the Langevin equation. */
  rateLaw: Expression;
  /** The full law for jumps. Absent if a substrate's coefficient is fractional. */
  propensity?: Expression;
  /** Whether its coefficients are whole, its arrow applies mass action, and its rate is constant. */
  massAction: boolean;
  /** The species that its law depends on. */
  dependents: string[];
}

/** The parts of a model, in order. */
export interface ModelContents {
  /** What reactions act on, and doses dilute. */
  readonly species: readonly string[];
  /** The other unknowns, such as a temperature. */
  readonly variables: readonly string[];
  /** The species, then the variables. */
  readonly unknowns: readonly string[];
  /** The constants. */
  readonly parameters: readonly string[];
  /** The reactions, with bundles and two-way arrows expanded. */
  readonly reactions: readonly ReactionInfo[];
  /** The differential and algebraic equations, as text. */
  readonly equations: readonly string[];
  /** What each observable and named expression stands for, as written. */
  readonly observables: Readonly<Record<string, Expression>>;
  /** The events, as text. */
  readonly events: { readonly continuous: readonly string[]; readonly discrete: readonly string[] };
}

/** Coefficients as `matrix[species][reaction]`. */
export interface Stoichiometry {
  /** The rows' names. */
  species: string[];
  /** What each reaction uses. */
  substrates: number[][];
  /** What each reaction makes. */
  products: number[][];
  /** Products less substrates. */
  net: number[][];
}

/** A weighted sum of species that no reaction changes. */
export interface ConservationLaw {
  /** The sum: `X + 2*X2`. */
  text: string;
  /** Its weights. */
  coefficients: Record<string, number>;
  /** Its value at the start, if the initial values are known. */
  total?: number;
}

/** Which reactions and species affect which, by their positions in the model's lists. */
export interface DependencyGraphs {
  /** For each reaction, the species that it changes. */
  reactionToSpecies: number[][];
  /** For each species, the reactions whose laws contain it. */
  speciesToReactions: number[][];
  /** For each reaction, itself and the reactions whose laws it changes. */
  reactionToReactions: number[][];
}

/** Values by name, with `t` for the time. Anything left out has the model's own value. */
export type ModelPoint = Record<string, number>;

/** A list of expressions that can also be evaluated. */
export interface SymbolicVector {
  /** What each entry belongs to. */
  rows: string[];
  /** The entries. */
  expressions: Expression[];
  /** Their values. */
  evaluate(point?: ModelPoint): number[];
}

/** A matrix of expressions that can also be evaluated. */
export interface SymbolicMatrix {
  /** What each row belongs to. */
  rows: string[];
  /** What each column belongs to. */
  columns: string[];
  /** The entries, as `expressions[row][column]`. */
  expressions: Expression[][];
  /** Their values. */
  evaluate(point?: ModelPoint): number[][];
}
