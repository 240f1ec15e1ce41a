/** The constants that the laws of a draft name, which the user starts and bounds as any parameter. */
import {
  type Experiment,
  type FitSettings,
  fitSettingsSchema,
  InputError,
  type Model,
  openNamesInLaws,
} from "../../lib/front_end.ts";
import type { Adjustable } from "./families/family.ts";

/** A law that is still being typed has no constants yet. The fit says what is wrong with it. */
export function lawConstants(
  model: Model,
  experiments: () => Experiment[],
  parameters: FitSettings["parameters"],
): Adjustable[] {
  try {
    const settings = fitSettingsSchema.parse({ parameters });
    return openNamesInLaws(model, experiments(), settings).map((key) => ({ key, guess: 1 }));
  } catch (error) {
    if (error instanceof InputError) return [];
    throw error;
  }
}
