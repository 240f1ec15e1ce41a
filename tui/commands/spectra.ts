/** The commands that ask about spectra. What they need loads when one is run. */
import type { Command } from "./commander.ts";
import { list, numeric } from "./flags.ts";
import { addOutputFlags, collect } from "./output.ts";
import { addReadFlags } from "./read_flags.ts";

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

const runs = () => import("./spectra_runs.ts");

/** Adds `kinefit spectra`, `kinefit variances` and `kinefit wavelengths`. */
export function addSpectra(program: Command): void {
  const spectra = program.command("spectra")
    .description("preprocess spectra, and count the components above their noise")
    .argument("<file>", "a study file, or a table of spectra")
    .option("--step <step>", "a step of preprocessing, as below; may be repeated", collect)
    .option("--save <file>", "save the preprocessed spectra as text")
    .option("--experiment <name>", "the study's experiment, by name or number", numeric)
    .option("--components <count>", "how many principal components to give", numeric)
    .option("--center", "take the mean spectrum out first")
    .option("--noise <size>", "the standard deviation of a reading (default: estimated)", numeric);
  addReadFlags(addOutputFlags(spectra).optionsGroup("Data:")).addHelpText("after", SPECTRA)
    .action(async (file, flags) => (await runs()).runSpectra(file, flags));

  const variances = program.command("variances")
    .description("split the noise of spectra between the device and the species")
    .argument("<study>", "a study file")
    .option("--method <kind>", "chen (default), alternate or direct")
    .option("--device <variance>", "the device's variance, if it is known", numeric)
    .option("--floor <variance>", "for direct, the least model variance", numeric)
    .option("--scan <count>", "for direct, try so many device variances", numeric)
    .option("--search <kind>", "global (default) or local");
  addOutputFlags(variances).addHelpText("after", VARIANCES)
    .action(async (file, flags) => (await runs()).runVariances(file, flags));

  const wavelengths = program.command("wavelengths")
    .description("fit again to the wavelengths that follow the concentrations best")
    .argument("<file>", "a study file, or a result saved as .json")
    .option(
      "--thresholds <list>",
      "the least correlations to keep (default: 0.2,0.4,0.6,0.8)",
      list,
    )
    .option("--keep <correlation>", "print the whole fit for this one threshold", numeric);
  addOutputFlags(wavelengths).addHelpText("after", WAVELENGTHS)
    .action(async (file, flags) => (await runs()).runWavelengths(file, flags));
}
