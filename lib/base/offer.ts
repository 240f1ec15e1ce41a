/** What a schema tells the front ends about an option, so that its flag and form row follow from it. */
import { z } from "../deps/zod.ts";
import { definitionsOf } from "./schema_walk.ts";

/** How an option is offered to users. */
export interface Offer {
  /** What it does, as a clause without a capital or a full stop. */
  help: string;
  /** What a flag's help calls its value: `"count"`. Default: `"kind"` for a choice, else `"value"`. */
  value?: string;
  /** Its flag, where that is not its key with hyphens. */
  flag?: string;
  /** Whether the flag is given once for each item, or for each name and value. */
  repeated?: boolean;
  /** The label of its row in a form. Without one, the form of a fit has no row for it. */
  label?: string;
  /** Plain words for each of its choices. */
  choices?: Record<string, string>;
}

const OFFERS = new WeakMap<z.ZodType, Offer>();

/** Marks a schema as an option that the command line and the forms offer. */
export function offered<Schema extends z.ZodType>(schema: Schema, offer: Offer): Schema {
  OFFERS.set(schema, offer);
  return schema;
}

/** An offered option, with what its schema says about its values. */
export interface OfferedOption extends Offer {
  key: string;
  schema: z.ZodType;
  /** The kinds of value that it takes, as zod names them: `"number"`, `"array"`. */
  types: string[];
  /** The words that it takes, if it is a choice. */
  words: string[];
  /** Its default. */
  usual: unknown;
}

/** The options of a shape that are offered, in its order. */
export function offeredIn(shape: Record<string, z.ZodType>): OfferedOption[] {
  return Object.entries(shape).flatMap(([key, schema]) => {
    const offer = OFFERS.get(schema);
    if (!offer) return [];
    const definitions = definitionsOf(schema);
    const types = definitions.map(({ type }) => type);
    const words = definitions.flatMap(({ entries = {} }) => Object.values(entries));
    const usual = (schema.def as { defaultValue?: unknown }).defaultValue;
    return [{ ...offer, key, schema, types, words, usual }];
  });
}
