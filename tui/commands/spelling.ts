/** How the command line names the options in an error. */
import { quotedKeys, type Speller, studyKey } from "../../lib/front_end.ts";
import type { Command } from "./commander.ts";
import { flagOf } from "./flags.ts";
import { isStudyFile } from "./study_input.ts";

/** The flags that are not called after their keys. One that is repeated is in the singular. */
const OTHER_FLAGS: Record<string, string> = {
  maxEvaluations: "--max-evals",
  thresholds: "--probability",
  within: "--window",
};

/**
 * Names an option as the user would write it. That is the command's flag, unless the input is a
 * study file and the flag was not used: then it is the study's key.
 */
export function spellerFor(command: Command | undefined): Speller {
  const inStudy = quotedKeys(studyKey);
  return (option) => {
    const { key, bounds } = option;
    const flag = [flagOf(key), flagOf(key).replace(/s$/, ""), OTHER_FLAGS[key]]
      .flatMap((name) => command?.options.filter(({ long }) => long === name) ?? []).at(0);
    if (!command || !flag) return inStudy(option);
    const used = command.getOptionValue(flag.attributeName()) !== undefined;
    if (!used && command.args.some(isStudyFile)) return inStudy(option);
    return bounds ? `${flag.long} ${bounds[0]}=${bounds[1]}..${bounds[2]}` : flag.long!;
  };
}
