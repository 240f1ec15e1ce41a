export {
  type MatrixInput,
  type ReactionBuilder,
  reactionBuilder,
  type ReactionInput,
} from "./builder.ts";
export type * from "./inspect/types.ts";
export { type ReactionModel, reactionModel, type ReactionOptions } from "./model.ts";
export type { BaseUnits } from "./system.ts";
export type { ModelValues } from "./values.ts";
export type { Ensemble, EnsembleSummary } from "./stochastic/ensemble.ts";
export type { StochasticMethod } from "./stochastic/plan.ts";
export { simulateStochastic, type StochasticOptions } from "./stochastic/simulate_stochastic.ts";
export { stability, steadyStates } from "./steady/steady_states.ts";
export { bifurcationFamily, bifurcations, steadyStateGrid } from "./steady/sweeps.ts";
export type * from "./steady/types.ts";
