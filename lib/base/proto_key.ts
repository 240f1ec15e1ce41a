/**
 * Lets `__proto__` be a name like any other. Schemas drop that key from a record, so it goes through
 * them under an alias that no user can write.
 */
import { isPlainObject } from "./schema_walk.ts";

const [KEY, ALIAS] = ["__proto__", "__proto__\0"];
/** Names lie no deeper in any input than this. */
const MAX_DEPTH = 6;

/** The value with a key renamed in all its records. What holds no such key is not copied. */
function renamed(value: unknown, from: string, to: string, depth = MAX_DEPTH): unknown {
  if (depth === 0) return value;
  const inner = (item: unknown): unknown => renamed(item, from, to, depth - 1);
  if (Array.isArray(value) && isPlainObject(value[0])) {
    const items = value.map(inner);
    return items.every((item, i) => item === value[i]) ? value : items;
  }
  if (!isPlainObject(value)) return value;
  const properties = Object.entries(Object.getOwnPropertyDescriptors(value));
  // An object with getters or hidden keys is a model or the like, and no record of names.
  if (properties.some(([, one]) => one.get || !one.enumerable)) return value;
  const entries = properties.map(([key, one]) =>
    [key === from ? to : key, inner(one.value)] as const
  );
  const isSame = entries.every(([key, item], i) =>
    key === properties[i][0] && Object.is(item, properties[i][1].value)
  );
  return isSame ? value : Object.fromEntries(entries);
}

/** An input whose keys all survive a schema. It is the very same value if they would anyway. */
export function withProtoHidden(input: unknown): unknown {
  return renamed(input, KEY, ALIAS);
}

/** Undoes {@link withProtoHidden} on what a schema made of the input. */
export function withProtoShown<Output>(output: Output): Output {
  return renamed(output, ALIAS, KEY) as Output;
}

/** A key from such an input, as the user wrote it. */
export function shownKey<Key>(key: Key): Key | string {
  return key === ALIAS ? KEY : key;
}
