/**
 * Kinefit fits kinetic models to lab data, and says how far each number can be trusted.
 *
 * @module
 */
export { InputError, type Place, SolveError } from "./lib/base/errors.ts";
export * from "./lib/data/mod.ts";
export * from "./lib/reaction/mod.ts";
export * from "./lib/reaction/simulation/mod.ts";
