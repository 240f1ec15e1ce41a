import { InputError, markedMessage } from "./errors.ts";
import { optionName } from "./message.ts";
import { quote } from "./text.ts";

/** An option's key in a message. A path such as `parameters.k` ends in a user's name, so it stays. */
export function keyName(key: string): string {
  return /^[a-zA-Z]\w*$/.test(key) ? optionName(key) : quote(key);
}

/**
 * Runs a reader whose errors are clauses, and words them for a key.
 *
 * @param name How the message names the key, if it is no option's.
 */
export function forKey<Result>(
  action: string,
  key: string,
  read: () => Result,
  name = keyName(key),
): Result {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const cause = markedMessage(error).replace(/^Cannot .*? at line \d+, column \d+: /s, "");
    throw new InputError(`Cannot ${action}: ${name} is not valid: ${cause}`, { key });
  }
}

/** The error about an option's value. */
export function badOption(action: string, key: string, cause: string): InputError {
  return new InputError(`Cannot ${action}: ${keyName(key)} ${cause}`, { key });
}
