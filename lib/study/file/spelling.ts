/** Words the library's errors as a study file spells its keys. */
import { InputError, messageOf, setMessage } from "../../base/errors.ts";
import { quotedKeys } from "../../base/message.ts";
import { snakeCase } from "../../base/text.ts";
import { quotePath } from "../../data/place.ts";

/** The study file's spelling of a key of the API. */
export function studyKey(key: string): string {
  return snakeCase(key);
}

/**
 * Runs `work`. An `InputError` from it then names the study's keys, and the file and part that the
 * mistake is in. Without a file, errors pass unchanged.
 */
export async function inStudyFile<Result>(
  { file, part }: { file?: string; part?: string },
  work: () => Result | Promise<Result>,
): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof InputError) || file === undefined) throw error;
    let message = messageOf(error, quotedKeys(studyKey));
    if (!message.includes(quotePath(file))) {
      message += ` (in ${quotePath(file)}${part ? `, ${part}` : ""})`;
      error.file ??= file;
    }
    setMessage(error, message);
    throw error;
  }
}
