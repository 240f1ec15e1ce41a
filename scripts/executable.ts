/** What the single executable is made of. */

/** The systems that a release has an executable for. */
export const TARGETS = [
  "x86_64-unknown-linux-gnu",
  "x86_64-apple-darwin",
  "aarch64-apple-darwin",
  "x86_64-pc-windows-msvc",
];

/** All that the executable may do. `docs/install.md` says what each is for. */
export function permissionsFor(target: string): string[] {
  const windows = target.includes("windows");
  return [
    "--no-prompt",
    "--allow-read",
    "--allow-write",
    "--allow-env",
    "--allow-net",
    `--allow-sys=homedir${windows ? ",osRelease" : ""}`,
    ...windows ? ["--allow-run=powershell.exe"] : [],
  ];
}

/** The arguments of `deno`, in the project's root, that build the executable. */
export function compileArguments(target: string, output: string): string[] {
  return [
    "compile",
    "--no-check",
    "--exclude-unused-npm",
    ...permissionsFor(target),
    `--target=${target}`,
    "--include=lib/study/workers/worker.ts",
    `--output=${output}`,
    "tui/main.ts",
  ];
}
