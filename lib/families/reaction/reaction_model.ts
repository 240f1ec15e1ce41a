/** What a reaction model offers. `model.ts` builds one. */
import type { TableInput } from "../../data/table.ts";
import type { Model } from "../../fit/model.ts";
import type { Spec } from "../../fit/spec.ts";
import type {
  ConservationLaw,
  DependencyGraphs,
  ModelContents,
  Stoichiometry,
  SymbolicMatrix,
  SymbolicVector,
} from "./inspect/types.ts";
import type { BaseUnits, System } from "./system.ts";
import type { ModelValues } from "./values.ts";

/** What a model takes beside its text. */
export interface ReactionOptions extends ModelValues {
  /** The units that bare numbers and results are in, once any unit is used. */
  units?: Partial<BaseUnits>;
  /** Time, then a named column for each input. Values are interpolated, and held at the ends. */
  inputs?: TableInput;
  /** Subsystems by name. `X` of `nucleus` is `nucleus.X` or `nucleus₊X` to this model. */
  systems?: Record<string, ReactionModel>;
}

/** Reactions, equations and events. Its lists cover its subsystems too. It never changes. */
export interface ReactionModel extends Model, ModelContents {
  /** The text that it was made from. */
  readonly text: string;
  /** The parts that its own text has, without those that only subsystems have. */
  readonly own: ModelContents;
  /** The name of each SBML id that could not be kept, such as `t`. */
  readonly renamed: Readonly<Record<string, string>>;
  /** Its direct subsystems. */
  readonly systems: Readonly<Record<string, ReactionModel>>;
  /**
   * What solvers read.
   *
   * @ignore
   */
  readonly system: System;
  /** A copy with more values or subsystems, or with other inputs or units. */
  with(options: ReactionOptions): ReactionModel;
  /** A copy with more lines of text, and with more options. */
  extend(text: string, options?: ReactionOptions): ReactionModel;
  /** Whether both have the same names, reactions, equations and events, in any order. */
  equals(other: ReactionModel): boolean;
  /** The substrate, product and net matrices. */
  stoichiometry(): Stoichiometry;
  /** The sums of species that no reaction changes. */
  conservationLaws(): ConservationLaw[];
  /** The three dependency graphs. */
  dependencyGraphs(): DependencyGraphs;
  /** The time derivative of each state, and then the residual of each implicit equation. */
  rhs(): SymbolicVector;
  /** The derivatives of `rhs` by the unknowns. */
  jacobian(): SymbolicMatrix;
  /** The derivatives of `rhs` by the parameters. */
  parameterJacobian(): SymbolicMatrix;
  /** Each reaction's law for jumps. */
  propensities(): SymbolicVector;
  /** The noise terms of the chemical Langevin equation, by state and reaction. */
  noise(): SymbolicMatrix;
  /** The expanded equations, one on each line. */
  expanded(format?: "text" | "latex"): string[];
  /** The terms whose dimensions are wrong unless a bare number in them stands for a unit. */
  checkUnits(): string[];
  /** The model as JSON can hold it. */
  toSpec(): Spec;
}
