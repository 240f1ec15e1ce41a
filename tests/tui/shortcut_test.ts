import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { VERSION } from "../../lib/base/version.ts";
import { installLauncher } from "../../lib/desktop/install_launcher.ts";
import { desktopEntry, windowsArguments } from "../../lib/desktop/launchers.ts";
import { createShortcut } from "../../mod.ts";
import { assertRefused, inTempDir, kinefit } from "../testing.ts";

const ignore = Deno.build.os !== "linux";
const AWKWARD = `Zoë's "lab" 100% $HOME \\ \`id\` a=b`;

/** A program in an awkwardly named folder, which prints where it runs and its arguments. */
function program(folder: string, name: string, body = 'printf "%s\\n" "$PWD" "$@"'): string {
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, name), `#!/bin/sh\n${body}\n`, { mode: 0o755 });
  return join(folder, name);
}

function validateEntry(path: string): void {
  const { error, stdout } = spawnSync("desktop-file-validate", [path], { encoding: "utf8" });
  if (!error) assert.equal(stdout, "");
}

Deno.test("a desktop entry escapes as its specification says", () =>
  inTempDir((folder) => {
    const entry = desktopEntry({ name: "K", command: ["/a b/k", '\\$"%'], folder: "/c\\d" });
    assert.ok(entry.includes(String.raw`Exec="/a b/k" "\\\\\\$\\"%%"` + "\n"));
    assert.ok(entry.includes("Path=/c\\\\d\n"));
    writeFileSync(`${folder}/k.desktop`, desktopEntry({ name: "K", command: [AWKWARD], folder }));
    validateEntry(`${folder}/k.desktop`);
  }));

Deno.test(
  "kinefit shortcut finds the desktop and the menu, and replaces only its own",
  { ignore },
  () =>
    inTempDir(async (HOME) => {
      const env = { HOME, XDG_CONFIG_HOME: "", XDG_DATA_HOME: "", DENO_DIR: denoDir() };
      mkdirSync(`${HOME}/.config`);
      writeFileSync(`${HOME}/.config/user-dirs.dirs`, 'XDG_DESKTOP_DIR="$HOME/Área de Trabalho"\n');
      const path = `${HOME}/Área de Trabalho/Kinefit.desktop`;
      assert.equal((await kinefit(["shortcut"], { env })).stdout, `Made ${path}\n`);
      assert.match(readFileSync(path, "utf8"), /^Exec=".*deno" "run" .*tui\/main\.ts"$/m);
      validateEntry(path);

      const launch = { name: "SFE fit", command: ["k"], folder: HOME };
      const install = (): Promise<string> =>
        installLauncher(launch, true, { platform: "linux", home: HOME, env });
      assert.equal(await install(), `${HOME}/.local/share/applications/SFE_fit.desktop`);
      writeFileSync(await install(), "[Desktop Entry]\nName=Another program\n");
      await assertRefused(install, "is not Kinefit's");
      await assertRefused(() => createShortcut({ name: "../x" }), '"name" must not');
      await assertRefused(() => createShortcut({ location: "dock" as never }), '"applications"');
    }),
);

function denoDir(): string {
  return JSON.parse(execFileSync(Deno.execPath(), ["info", "--json"], { encoding: "utf8" }))
    .denoDir;
}

Deno.test(
  "the launchers for macOS run the command, whatever its path holds",
  { ignore },
  () =>
    inTempDir(async (root) => {
      const home = join(root, AWKWARD), host = { platform: "darwin", home, env: {} };
      const launch = { name: "R&D", command: [program(home, "k"), AWKWARD], folder: home };
      const printed = `${home}\n${AWKWARD}\n`;
      const script = await installLauncher(launch, false, host);
      assert.equal(script, join(home, "Desktop/R&D.command"));
      assert.equal(execFileSync(script, { encoding: "utf8" }), printed);

      const app = await installLauncher(launch, true, host);
      assert.match(readFileSync(join(app, "Contents/Info.plist"), "utf8"), /<string>R&amp;D</);
      program(join(root, "bin"), "open", 'test "$1 $2" = "-a Terminal" && exec "$3"');
      const env = { PATH: `${root}/bin:/usr/bin:/bin` };
      assert.equal(
        execFileSync(join(app, "Contents/MacOS/launch"), { encoding: "utf8", env }),
        printed,
      );
    }),
);

Deno.test(
  "for Windows, PowerShell gets every value as data",
  { ignore },
  () =>
    inTempDir(async (home) => {
      // The expected lines follow Microsoft's "Parsing C command-line arguments".
      assert.equal(
        windowsArguments(["a b", "C:\\x y\\", 'q"r', 'a\\"b']),
        String.raw`"a b" "C:\x y\\" "q\"r" "a\\\"b"`,
      );
      program(
        home,
        "powershell.exe",
        'printf %s "$KINEFIT_PLACE|$KINEFIT_TARGET|$KINEFIT_ARGUMENTS"',
      );
      const launch = { name: "K", command: ["C:\\O'Neil $x\\deno.exe", "run"], folder: home };
      const install = (): Promise<string> =>
        installLauncher(launch, true, { platform: "win32", home, env: { PATH: home } });
      assert.equal(await install(), `Programs|C:\\O'Neil $x\\deno.exe|"run"`);
      program(home, "powershell.exe", "echo no; exit 1");
      await assertRefused(install, "Cannot make the shortcut: no");
    }),
);

Deno.test("the npm package has the library's version", () => {
  const text = readFileSync(new URL("../../package.json", import.meta.url), "utf8");
  assert.equal(JSON.parse(text).version, VERSION);
});
