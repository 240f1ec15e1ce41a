import type { FitResult } from "../../lib/fit/result/result.ts";
import { loadResult } from "../../lib/study/file/load_result.ts";
import { loadStudy } from "../../lib/study/file/load_study.ts";
import { convergedFit, type Study } from "../../lib/study/study.ts";
import { checkOutputs, type OutputFlags, withProgress } from "./output.ts";

/** The fit that a further question is about: a saved result, or a study that is fitted first. */
export async function fittedFrom(
  file: string,
  flags: OutputFlags,
): Promise<{ study: Pick<Study, "questions" | "file">; fitted(): Promise<FitResult> }> {
  if (/\.json$/i.test(file)) {
    const result = await loadResult(file);
    checkOutputs(flags, result);
    return { study: {}, fitted: () => Promise.resolve(result) };
  }
  const study = await loadStudy(file);
  checkOutputs(flags, study);
  return { study, fitted: () => withProgress((run) => convergedFit(study, run)) };
}
