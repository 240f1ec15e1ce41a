export type { SolverOptions } from "./options.ts";
export { simulate, type SimulateOptions } from "./simulate.ts";
export type { Solution, SolutionData, SolverStatistics } from "./solution.ts";
