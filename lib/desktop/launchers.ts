/** The text of a launcher on each system, for a command given as its words. */

/** What every launcher of ours holds, so that no other file is ever replaced. */
export const DESCRIPTION = "Fit kinetic models to lab data with Kinefit";

/** What a launcher starts, and where. */
export interface Launch {
  name: string;
  command: string[];
  folder: string;
}

/** One word for a POSIX shell. */
export function posixWord(word: string): string {
  return `'${word.replaceAll("'", "'\\''")}'`;
}

/** A freedesktop.org desktop entry. */
export function desktopEntry({ name, command, folder }: Launch): string {
  const value = (text: string): string =>
    text.replaceAll("\\", "\\\\").replaceAll("\n", "\\n").replaceAll("\r", "\\r")
      .replaceAll("\t", "\\t");
  // A program's path may hold no "=", and GLib looks for it before it turns "%%" into "%".
  const words = /[=%]/.test(command[0]) ? ["/bin/sh", "-c", 'exec "$0" "$@"', ...command] : command;
  // A reader undoes the escapes of the value first, and those of the quotes second.
  const exec = words.map((word) => `"${word.replace(/["`$\\]/g, "\\$&").replaceAll("%", "%%")}"`);
  return `[Desktop Entry]
Type=Application
Name=${value(name)}
Comment=${DESCRIPTION}
Exec=${value(exec.join(" "))}
Path=${value(folder)}
Icon=utilities-terminal
Terminal=true
Categories=Science;Chemistry;
`;
}

/** A script that the Finder opens in Terminal, if its name ends in `.command`. */
export function commandScript({ command, folder }: Launch): string {
  const words = command.map(posixWord).join(" ");
  return `#!/bin/sh\n# ${DESCRIPTION}\ncd ${posixWord(folder)} && exec ${words}\n`;
}

/** The files of a macOS application that opens the script in Terminal, by their paths within it. */
export function applicationBundle(launch: Launch): Record<string, string> {
  const name = launch.name.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
  return {
    "Contents/Info.plist": `<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE plist PUBLIC "-//Apple//DTD PLIST 1.0//EN" "http://www.apple.com/DTDs/PropertyList-1.0.dtd">
<!-- ${DESCRIPTION} -->
<plist version="1.0">
<dict>
  <key>CFBundleExecutable</key><string>launch</string>
  <key>CFBundleIdentifier</key><string>local.kinefit.launcher</string>
  <key>CFBundleInfoDictionaryVersion</key><string>6.0</string>
  <key>CFBundleName</key><string>${name}</string>
  <key>CFBundlePackageType</key><string>APPL</string>
  <key>LSArchitecturePriority</key><array><string>arm64</string><string>x86_64</string></array>
</dict>
</plist>
`,
    "Contents/MacOS/launch": `#!/bin/sh\n# ${DESCRIPTION}\n` +
      'exec open -a Terminal "$(dirname "$0")/../Resources/kinefit.command"\n',
    "Contents/Resources/kinefit.command": commandScript(launch),
  };
}

/** Arguments as one line that a Windows program splits into them again. */
export function windowsArguments(words: string[]): string {
  // Backslashes are literal unless they come before a quote, the closing one included.
  return words.map((word) =>
    `"${word.replace(/(\\*)("|$)/g, (_, run, end) => run + run + (end && '\\"'))}"`
  )
    .join(" ");
}

/**
 * PowerShell that makes a `.lnk` and prints its path. Its values come from the environment, so none
 * is ever read as code. Windows Script Host garbles characters outside the system's code page, so
 * the link is made under a plain name, read back, and only then moved.
 */
export const LINK_SCRIPT = `
$ErrorActionPreference = 'Stop'
[Console]::OutputEncoding = New-Object Text.UTF8Encoding $false
try {
  $shell = New-Object -ComObject WScript.Shell
  $folder = [Environment]::GetFolderPath($env:KINEFIT_PLACE)
  $path = [IO.Path]::Combine($folder, $env:KINEFIT_NAME + '.lnk')
  if ([IO.File]::Exists($path) -and $shell.CreateShortcut($path).Description -ne '${DESCRIPTION}') {
    throw 'another shortcut has that name; choose another'
  }
  $draft = [IO.Path]::Combine([IO.Path]::GetTempPath(), [Guid]::NewGuid().ToString() + '.lnk')
  $link = $shell.CreateShortcut($draft)
  $link.TargetPath = $env:KINEFIT_TARGET
  $link.Arguments = [string]$env:KINEFIT_ARGUMENTS
  $link.WorkingDirectory = $env:KINEFIT_FOLDER
  $link.Description = '${DESCRIPTION}'
  $link.Save()
  $saved = $shell.CreateShortcut($draft)
  if (-not [IO.File]::Exists($saved.TargetPath) -or $saved.Arguments -ne [string]$env:KINEFIT_ARGUMENTS) {
    throw 'Windows cannot store this path in a shortcut; move Kinefit to a folder with a plain name'
  }
  [IO.File]::Copy($draft, $path, $true)
  [Console]::Write($path)
} catch {
  [Console]::Write($_.Exception.Message)
  exit 1
} finally {
  if ($draft) { [IO.File]::Delete($draft) }
}
`;
