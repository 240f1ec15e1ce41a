import type { Command } from "../commander.ts";
import { addDescribe } from "../describe.ts";
import { addSimulate } from "../simulate.ts";
import { addSpectra } from "../spectra.ts";
import { addSteady } from "../steady.ts";

/** Functions that each add a command. */
export const commands: ((program: Command) => void)[] = [
  addSimulate,
  addDescribe,
  addSteady,
  addSpectra,
];
