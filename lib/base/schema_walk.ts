/** Walks a value and its zod schema side by side. */
import type { z } from "../deps/zod.ts";

/** The parts of zod's schema definitions that hold other schemas. */
export interface SchemaDefinition {
  type: string;
  shape?: Record<string, z.ZodType>;
  innerType?: z.ZodType;
  in?: z.ZodType;
  out?: z.ZodType;
  element?: z.ZodType;
  valueType?: z.ZodType;
  options?: z.ZodType[];
  entries?: Record<string, string>;
}

/** The alternatives that a schema stands for, without its wrappers. */
export function definitionsOf(schema: z.ZodType): SchemaDefinition[] {
  const definition = schema.def as SchemaDefinition;
  // A step that comes before the check says nothing of the value.
  const checked = definition.in?.def.type === "transform" ? definition.out : definition.in;
  const inner = definition.innerType ?? checked;
  if (inner) return definitionsOf(inner);
  return definition.options ? definition.options.flatMap(definitionsOf) : [definition];
}

/** The definitions that may apply one key further down. */
export function below(definitions: SchemaDefinition[], key: PropertyKey): SchemaDefinition[] {
  return definitions.flatMap(({ shape, element, valueType }) => {
    const child = shape && Object.hasOwn(shape, key) ? shape[key as string] : element ?? valueType;
    return child ? definitionsOf(child) : [];
  });
}

export function keysOf(definitions: SchemaDefinition[]): string[] {
  return [...new Set(definitions.flatMap(({ shape }) => Object.keys(shape ?? {})))];
}

/** Whether a value is an object literal, as opposed to an array or a class's instance. */
export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== "object" || value === null) return false;
  const prototype = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null;
}

/** A deep copy of lists and object literals. For small ones it is far quicker than `structuredClone`. */
export function copyOf<Value>(value: Value): Value {
  if (Array.isArray(value)) return value.map(copyOf) as Value;
  if (!isPlainObject(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, item]) => [key, copyOf(item)]),
  ) as Value;
}

/**
 * Renames the schema's own keys within `value`, from the user's spelling to the API's or back.
 * Keys that the user chose (species, parameters) stay as they are.
 */
export function respell(
  schema: z.ZodType,
  value: unknown,
  spell: (key: string) => string,
  direction: "toApi" | "fromApi",
): unknown {
  const walk = (definitions: SchemaDefinition[], item: unknown): unknown => {
    if (definitions.length === 0) return item;
    if (Array.isArray(item)) {
      const inner = below(definitions, 0);
      return item.map((element) => walk(inner, element));
    }
    if (!isPlainObject(item)) return item;
    const known = keysOf(definitions);
    return Object.fromEntries(
      Object.entries(item).map(([key, child]) => {
        const own = known.find((name) => (direction === "toApi" ? spell(name) : name) === key);
        // A key given in both spellings must not lose one of its values: leave it to be refused.
        if (own === undefined || (own !== key && Object.hasOwn(item, own))) return [key, child];
        return [direction === "toApi" ? own : spell(own), walk(below(definitions, own), child)];
      }),
    );
  };
  return walk(definitionsOf(schema), value);
}

/** Replaces each part of `value` that the schema describes with `target`. Keys are the API's. */
export async function replaceSlots(
  schema: z.ZodType,
  value: unknown,
  target: z.ZodType,
  replace: (slot: unknown, path: PropertyKey[]) => unknown,
): Promise<unknown> {
  const [wanted] = definitionsOf(target);
  const walk = async (
    definitions: SchemaDefinition[],
    item: unknown,
    path: PropertyKey[],
  ): Promise<unknown> => {
    if (definitions.includes(wanted)) return await replace(item, path);
    if (definitions.length === 0 || !(Array.isArray(item) || isPlainObject(item))) return item;
    const entries: [PropertyKey, unknown][] = [];
    for (const [key, child] of Array.isArray(item) ? item.entries() : Object.entries(item)) {
      entries.push([key, await walk(below(definitions, key), child, [...path, key])]);
    }
    return Array.isArray(item) ? entries.map(([, child]) => child) : Object.fromEntries(entries);
  };
  return await walk(definitionsOf(schema), value, []);
}
