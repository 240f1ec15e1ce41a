/** Imports the modules of a `suites/` folder, or just those whose names are listed. */
export async function loadSuites<Module>(
  folder: URL,
  only: string[],
): Promise<{ name: string; module: Module }[]> {
  const names = [...Deno.readDirSync(folder)].filter(({ name }) => name.endsWith(".ts"))
    .map(({ name }) => name.slice(0, -3)).sort();
  const unknown = only.find((name) => !names.includes(name));
  if (unknown !== undefined) {
    console.error(`There is no suite "${unknown}"; expected one of ${names.join(", ")}`);
    Deno.exit(2);
  }
  const suites = [];
  for (const name of only.length > 0 ? only : names) {
    suites.push({ name, module: await import(new URL(`${name}.ts`, folder).href) as Module });
  }
  return suites;
}
