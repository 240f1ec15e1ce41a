import {
  convergedFit,
  type FitResult,
  loadResult,
  loadStudy,
  type Study,
} from "../../lib/front_end.ts";
import { checkOutputs, type OutputFlags, withProgress } from "./output.ts";

/** The fit that a further question is about: a saved result, or a study that is fitted first. */
export async function fittedFrom(
  file: string,
  flags: OutputFlags,
): Promise<{ study: Pick<Study, "questions" | "file">; fitted(): Promise<FitResult> }> {
  if (/\.json$/i.test(file)) {
    const result = await loadResult(file);
    await checkOutputs(flags, result);
    return { study: {}, fitted: () => Promise.resolve(result) };
  }
  const study = await loadStudy(file);
  await checkOutputs(flags, study);
  return { study, fitted: () => withProgress((run) => convergedFit(study, run)) };
}
