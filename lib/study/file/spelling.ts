/** Words the library's messages as the user spelt the keys: in a study file, or as flags. */
import { InputError } from "../../base/errors.ts";
import { snakeCase } from "../../base/text.ts";
import { quotePath } from "../../data/place.ts";

/** Turns a key of the API into the user's spelling. */
export type Spell = (key: string) => string;

/** The study file's spelling. */
export const studyKey: Spell = (key) => snakeCase(key);

/** Camel-case names that are keys of the API and so change their spelling; a user's own do not. */
const KEYS =
  /"(solidMass|flowRate|solventDensity|bedHeight|bedDiameter|solidDensity|particleDiameter|flowTemperature|flowPressure|timeUnit|massUnit|perFlask|maxEvaluations|nonAbsorbing|knownSpectra|spectraBounds|concentrationBounds|sharedSpectra|dataVariances|x0|solubility|temperature|pressure|time|replicates|recovery|duration|criterion|experiment|nh|nt)"(?! \w+:)/g;

/**
 * Runs `work`, and rewords an `InputError` from it.
 *
 * @param place The study file that the mistake is in, and which part of it.
 */
export async function inSpelling<Result>(
  spell: Spell,
  place: { file?: string; part?: string },
  work: () => Result | Promise<Result>,
): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    error.message = error.message.replace(
      KEYS,
      (text, key, at: number) =>
        /(column|found|named|mean) $/.test(error.message.slice(0, at)) ? text : `"${spell(key)}"`,
    );
    const { file, part } = place;
    if (file !== undefined && !error.message.includes(quotePath(file))) {
      error.message += ` (in ${quotePath(file)}${part ? `, ${part}` : ""})`;
      error.file ??= file;
    }
    throw error;
  }
}
