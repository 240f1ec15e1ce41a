import { InputError } from "../../base/errors.ts";
import { quote } from "../../base/text.ts";
import { validate } from "../../base/validate.ts";
import { z } from "../../deps/zod.ts";
import { parseExpression } from "../../expr/parse.ts";
import { toText } from "../../expr/print.ts";
import type { Quantity } from "../../expr/quantity.ts";
import { dialectFor, isFreeName } from "./language/dialect.ts";
import { reactionModel } from "./model.ts";
import type { ReactionModel, ReactionOptions } from "./reaction_model.ts";

/** One reaction, as data. */
export interface ReactionInput {
  /** A number or an expression. */
  rate: number | string;
  /** What it uses, with coefficients: numbers, or expressions of parameters. */
  substrates?: Record<string, number | string>;
  /** What it makes. */
  products?: Record<string, number | string>;
  /** Whether the rate is the whole law, as with `=>`. Default false. */
  onlyUseRate?: boolean;
}

/** Reactions as a stoichiometric matrix. */
export interface MatrixInput {
  /** The rows' names. */
  species: string[];
  /** One number or expression for each reaction. */
  rates: (number | string)[];
  /** Net coefficients as `net[species][reaction]`, negative for what is used. */
  net: number[][];
  /** Whether each rate is the whole law. If not, mass action is applied to what is used. */
  onlyUseRate: boolean;
}

/** A model that is being put together. Each method adds to it, and returns it. */
export interface ReactionBuilder {
  /** Adds a species. If it is there already, only its initial value can change. */
  addSpecies(name: string, initial?: Quantity): ReactionBuilder;
  /** Adds an unknown that is not a species, on the same terms. */
  addVariable(name: string, initial?: Quantity): ReactionBuilder;
  /** Adds a parameter, on the same terms. */
  addParameter(name: string, value?: Quantity): ReactionBuilder;
  /** Adds a reaction. Its names need not have been added. */
  addReaction(reaction: ReactionInput): ReactionBuilder;
  /** Adds a reaction for each column of a matrix. */
  addMatrix(matrix: MatrixInput): ReactionBuilder;
  /** Adds lines in the language of models: reactions, equations, events or options. */
  addText(text: string): ReactionBuilder;
  /** The model so far. */
  build(options?: ReactionOptions): ReactionModel;
}

const nameSchema = z.string().refine(isFreeName, "must be a name that is not reserved");
const termSchema = z.union([z.number(), z.string()]);
const sideSchema = z.record(z.string(), z.union([z.number().min(0), z.string()])).default({});
const reactionSchema = z.strictObject({
  rate: termSchema,
  substrates: sideSchema,
  products: sideSchema,
  onlyUseRate: z.boolean().default(false),
});
const matrixSchema = z.strictObject({
  species: z.array(nameSchema),
  rates: z.array(termSchema),
  net: z.array(z.array(z.number())),
  onlyUseRate: z.boolean(),
});

/** An expression on one line. It is parsed alone, so that it cannot spill into its neighbours. */
function oneLine(term: number | string): string {
  const source = { text: String(term), action: `read ${quote(String(term))}` };
  const expr = parseExpression(source.text, { ...source, ...dialectFor(source) });
  return /[#;\r\n]/.test(source.text) ? toText(expr) : source.text;
}

function lineOf(reaction: ReactionInput): string {
  const { rate, substrates, products, onlyUseRate } = validate(
    reactionSchema,
    reaction,
    "add the reaction",
  );
  const side = (terms: Record<string, number | string>): string =>
    Object.entries(terms).map(([name, count]) => {
      if (!isFreeName(name)) {
        throw new InputError(`Cannot add the reaction: ${quote(name)} cannot name a species`);
      }
      return count === 1
        ? name
        : `${typeof count === "number" ? count : `(${oneLine(count)})`}*${name}`;
    }).join(" + ") || "0";
  return `${oneLine(rate)}, ${side(substrates)} ${onlyUseRate ? "=>" : "-->"} ${side(products)}`;
}

/**
 * Starts an empty model, to be filled from code.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * const decay = reactionBuilder().addSpecies("A", 1).addParameter("k", 0.5)
 *   .addReaction({ rate: "k", substrates: { A: 1 } }).build();
 * assert.deepEqual(decay.expanded(), ["dA/dt = -k*A"]);
 * ```
 */
export function reactionBuilder(): ReactionBuilder {
  const lines: string[] = [];
  const declared = new Set<string>();
  const values = { initial: new Map<string, Quantity>(), parameters: new Map<string, Quantity>() };
  const declare =
    (option: string, into: Map<string, Quantity>) =>
    (name: string, value?: Quantity): ReactionBuilder => {
      validate(
        z.object({ name: nameSchema, value: termSchema.optional() }),
        { name, value },
        `add to ${option}`,
      );
      const line = `@${option} ${name}`;
      if (!declared.has(line)) lines.push(line);
      declared.add(line);
      if (value !== undefined) into.set(name, value);
      return builder;
    };
  const builder: ReactionBuilder = {
    addSpecies: declare("species", values.initial),
    addVariable: declare("variables", values.initial),
    addParameter: declare("parameters", values.parameters),
    addReaction: (reaction) => builder.addText(lineOf(reaction)),
    addMatrix(matrix) {
      const { species, rates, net, onlyUseRate } = validate(matrixSchema, matrix, "add the matrix");
      if (net.length !== species.length || net.some((row) => row.length !== rates.length)) {
        const shape =
          `${species.length} rows, one for each species, of ${rates.length} values, one for each rate`;
        throw new InputError(`Cannot add the matrix: expected ${shape}`, { key: "net" });
      }
      if (new Set(species).size < species.length) {
        throw new InputError("Cannot add the matrix: a species has two rows", { key: "species" });
      }
      for (const name of species) builder.addSpecies(name);
      rates.forEach((rate, j) => {
        const side = (sign: number): Record<string, number> =>
          Object.fromEntries(
            species.flatMap((name, i) => sign * net[i][j] > 0 ? [[name, sign * net[i][j]]] : []),
          );
        builder.addReaction({ rate, substrates: side(-1), products: side(1), onlyUseRate });
      });
      return builder;
    },
    addText(text) {
      lines.push(validate(z.string(), text, "add the text"));
      return builder;
    },
    build: (options = {}) =>
      reactionModel(lines.join("\n"), {
        ...options,
        initial: { ...Object.fromEntries(values.initial), ...options.initial },
        parameters: { ...Object.fromEntries(values.parameters), ...options.parameters },
      }),
  };
  return builder;
}
