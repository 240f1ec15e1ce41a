/** Puts a launcher where a system looks for it. */
import { Buffer } from "node:buffer";
import { spawnSync } from "node:child_process";
import * as fs from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import { InputError, messageOf } from "../base/errors.ts";
import { writeOutput } from "../data/output.ts";
import { quotePath } from "../data/place.ts";
import {
  applicationBundle,
  commandScript,
  DESCRIPTION,
  desktopEntry,
  type Launch,
  LINK_SCRIPT,
  windowsArguments,
} from "./launchers.ts";

/** The computer that the launcher is for. */
export interface Host {
  platform: string;
  home: string;
  env: Record<string, string | undefined>;
}

function refuse(cause: string): never {
  throw new InputError(`Cannot make the shortcut: ${cause}`);
}

function textOf(path: string): string | undefined {
  try {
    return fs.readFileSync(path, "utf8");
  } catch {
    return undefined;
  }
}

/** Writes a launcher's files, unless something that is not one of ours is in its place. */
async function writeLauncher(path: string, files: Record<string, string>): Promise<string> {
  const [first] = Object.keys(files);
  if (fs.existsSync(path) && !textOf(join(path, first))?.includes(DESCRIPTION)) {
    refuse(`${quotePath(path)} exists and is not Kinefit's; choose another name`);
  }
  try {
    for (const [inner, text] of Object.entries(files)) {
      const file = join(path, inner);
      fs.mkdirSync(dirname(file), { recursive: true });
      await writeOutput(file, text, []);
      fs.chmodSync(file, inner.endsWith(".plist") ? 0o644 : 0o755);
    }
  } catch (error) {
    if (error instanceof InputError) throw error;
    refuse(messageOf(error));
  }
  return path;
}

/** A base folder of the XDG specification, which ignores a relative path. */
function xdgFolder({ home, env }: Host, variable: string, usual: string): string {
  return isAbsolute(env[variable] ?? "") ? env[variable]! : join(home, usual);
}

/** The desktop's folder, whose name is in the user's language. */
function linuxDesktop(host: Host): string {
  const settings = textOf(join(xdgFolder(host, "XDG_CONFIG_HOME", ".config"), "user-dirs.dirs"));
  const [, atHome, path = "/Desktop"] = /^XDG_DESKTOP_DIR="(\$HOME)?(.*)"/m.exec(settings ?? "") ??
    [, "$HOME"];
  return join(atHome ? host.home : "/", path.replace(/\\(.)/g, "$1"));
}

function windowsLink({ name, command, folder }: Launch, inMenu: boolean, { env }: Host): string {
  const script = Buffer.from(LINK_SCRIPT, "utf16le").toString("base64");
  const { status, stdout, error } = spawnSync(
    "powershell.exe",
    ["-NoProfile", "-NonInteractive", "-EncodedCommand", script],
    {
      encoding: "utf8",
      env: {
        ...env,
        // Only Windows knows where these are: the desktop is often moved into OneDrive.
        KINEFIT_PLACE: inMenu ? "Programs" : "DesktopDirectory",
        KINEFIT_NAME: name,
        KINEFIT_TARGET: command[0],
        KINEFIT_ARGUMENTS: windowsArguments(command.slice(1)),
        KINEFIT_FOLDER: folder,
      },
    },
  );
  if (error) refuse(`PowerShell did not start (${error.message})`);
  return status === 0 ? stdout.trim() : refuse(stdout.trim() || "PowerShell failed");
}

/** Makes the launcher on the desktop or in the menu of applications, and returns its path. */
export async function installLauncher(
  launch: Launch,
  inMenu: boolean,
  host: Host,
): Promise<string> {
  const { platform, home } = host, { name } = launch;
  if (platform === "win32") return windowsLink(launch, inMenu, host);
  if (platform === "darwin") {
    return await (inMenu
      ? writeLauncher(join(home, "Applications", `${name}.app`), applicationBundle(launch))
      : writeLauncher(join(home, "Desktop", `${name}.command`), { "": commandScript(launch) }));
  }
  const folder = inMenu
    ? join(xdgFolder(host, "XDG_DATA_HOME", ".local/share"), "applications")
    : linuxDesktop(host);
  const file = `${name.replace(/[^\p{L}\d_-]+/gu, "_")}.desktop`;
  return await writeLauncher(join(folder, file), { "": desktopEntry(launch) });
}
