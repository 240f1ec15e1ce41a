/** The commands that ask about spectra. */
import {
  diagnosisSchema,
  fitSettingsSchema,
  readOptionsSchema,
  varianceSchema,
  wavelengthsSchema,
} from "../../lib/front_end.ts";
import type { Command } from "./commander.ts";
import { collect } from "./flags.ts";
import { addOutputFlags } from "./output.ts";
import { addFlags } from "./schema_flags.ts";
import { runSpectra, runVariances, runWavelengths } from "./spectra_runs.ts";

const SPECTRA = `
Examples:
  kinefit spectra study.toml
  kinefit spectra run.csv --step crop:wavelengths=320..480 --step thin:times=2 --save small.csv
  kinefit spectra run.csv --step savitzky-golay:window=9,derivative=1 --out look.html

Steps, applied in the order given and after the study's own:
  savitzky-golay:window=N[,order=2][,derivative=0]   snv[:offset=X]   msc[:reference=FILE]
  baseline[:shift=X]   clip[:min=0][,max=X]   thin:times=N,wavelengths=N
  crop:times=A..B,wavelengths=A..B   exclude:wavelengths=A..B   select:wavelengths=A/B/C`;

const VARIANCES = `
Examples:
  kinefit variances study.toml --method alternate
  kinefit variances study.toml --method direct --device 1e-7 --scan 5

To fit with estimated variances, write variances = "chen" in the study's experiment.`;

const WAVELENGTHS = `
Examples:
  kinefit wavelengths study.toml --thresholds 0.1,0.3,0.5
  kinefit wavelengths study.toml --keep 0.3 --out report.html`;

/** Adds `kinefit spectra`, `kinefit variances` and `kinefit wavelengths`. */
export function addSpectra(program: Command): void {
  const spectra = program.command("spectra")
    .description("preprocess spectra, and count the components above their noise")
    .argument("<file>", "a study file, or a table of spectra")
    .option("--step <step>", "a step of preprocessing, as below; may be repeated", collect)
    .option("--save <file>", "save the preprocessed spectra as text")
    .option("--experiment <name>", "the study's experiment, by name or number");
  addOutputFlags(addFlags(spectra, diagnosisSchema.shape));
  addFlags(spectra.optionsGroup("Data:"), readOptionsSchema.shape).addHelpText("after", SPECTRA)
    .action(runSpectra);

  const variances = program.command("variances")
    .description("split the noise of spectra between the device and the species")
    .argument("<study>", "a study file");
  addFlags(variances, { ...varianceSchema.shape, search: fitSettingsSchema.shape.search });
  addOutputFlags(variances).addHelpText("after", VARIANCES)
    .action(runVariances);

  const wavelengths = program.command("wavelengths")
    .description("fit again to the wavelengths that follow the concentrations best")
    .argument("<file>", "a study file, or a result saved as .json");
  addFlags(wavelengths, wavelengthsSchema.shape);
  addOutputFlags(wavelengths).addHelpText("after", WAVELENGTHS)
    .action(runWavelengths);
}
