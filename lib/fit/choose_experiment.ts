import { InputError } from "../base/errors.ts";
import { optionName } from "../base/message.ts";
import { quote, suggest } from "../base/text.ts";

/**
 * The position of the experiment that the option `experiment` means. A name comes before a number:
 * among runs named "2" and "5", 2 is the first. Numbers count from 1.
 *
 * @param action What is being done, to follow "Cannot".
 * @throws {InputError} If there is no such experiment, or there are several and none is chosen.
 */
export function chooseExperiment(
  experiments: readonly { name?: string }[],
  choice: string | number | undefined,
  action: string,
): number {
  const { length } = experiments;
  const refuse = (cause: string): never => {
    throw new InputError(`Cannot ${action}: ${cause}`, { key: "experiment" });
  };
  if (choice === undefined) {
    if (length === 1) return 0;
    const option = optionName("experiment");
    return refuse(`there are ${length} experiments; choose one with ${option}, by name or number`);
  }
  const text = String(choice);
  const named = [...experiments.keys()].filter((e) => experiments[e].name === text);
  if (named.length === 1) return named[0];
  const position = /^\d+$/.test(text) ? Number(text) - 1 : -1;
  if (position >= 0 && position < length) return position;
  if (named.length > 1) refuse(`several experiments are named ${quote(text)}; choose by number`);
  const hint = suggest(text, experiments.map(({ name }, e) => name ?? String(e + 1)));
  return refuse(`there is no experiment ${quote(text)}${hint}`);
}
