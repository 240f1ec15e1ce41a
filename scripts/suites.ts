/** The names of the suites in a folder, or just those that are listed. An unknown one ends the program. */
export function suiteNames(folder: URL, only: string[]): string[] {
  const names = [...Deno.readDirSync(folder)].filter(({ name }) => name.endsWith(".ts"))
    .map(({ name }) => name.slice(0, -3)).sort();
  const unknown = only.find((name) => !names.includes(name));
  if (unknown !== undefined) {
    console.error(`There is no suite "${unknown}"; expected one of ${names.join(", ")}`);
    Deno.exit(2);
  }
  return only.length > 0 ? only : names;
}

/** Imports the modules of a `suites/` folder, or just those whose names are listed. */
export async function loadSuites<Module>(
  folder: URL,
  only: string[],
): Promise<{ name: string; module: Module }[]> {
  const suites = [];
  for (const name of suiteNames(folder, only)) {
    suites.push({ name, module: await import(new URL(`${name}.ts`, folder).href) as Module });
  }
  return suites;
}
