// Finds the `linkage` binary, and runs it.

import { execFile } from "node:child_process";
import { accessSync, constants, statSync } from "node:fs";
import { homedir } from "node:os";
import path from "node:path";
import * as vscode from "vscode";

export interface Outcome {
  output: string;
  /** It made its output, but the design has errors. */
  hasErrors: boolean;
}

const ENDING = process.platform === "win32" ? ".exe" : "";

/** By the setting, then bundled, then on PATH. Throws what the user should be told. */
export function findBinary(context: vscode.ExtensionContext): string {
  const chosen = chosenPath();
  const bundled = context.asAbsolutePath(path.join("server", `linkage${ENDING}`));
  const found = (chosen ? candidatesFor(chosen) : [bundled, ...onPath("linkage")]).find(isProgram);
  if (found !== undefined) return found;
  throw new Error(
    chosen
      ? `The setting linkage.server.path names "${chosen}", which is no program.`
      : "No linkage server was found: none is bundled, and none is on PATH. Install one, or set linkage.server.path.",
  );
}

/** With no shell in between, so that a file's name stays text. */
export function run(binary: string, words: string[], input = ""): Promise<Outcome> {
  return new Promise((resolve, reject) => {
    const child = execFile(binary, words, { maxBuffer: 256 << 20 }, (failure, output, errors) => {
      const complaint = /^error: (.*)$/m.exec(errors)?.[1];
      if (complaint !== undefined || (failure && failure.code !== 1)) reject(new Error(complaint ?? failure?.message));
      else resolve({ output, hasErrors: failure !== null });
    });
    // It may rightly exit without reading.
    child.stdin?.on("error", () => undefined).end(input);
  });
}

function chosenPath(): string {
  const settings = vscode.workspace.getConfiguration("linkage.server");
  const chosen = vscode.workspace.isTrusted ? settings.get<unknown>("path") : settings.inspect("path")?.globalValue;
  return typeof chosen === "string" ? chosen.trim() : "";
}

function candidatesFor(chosen: string): string[] {
  const expanded = chosen.replace(/^~(?=[\\/])/, () => homedir());
  if (path.isAbsolute(expanded)) return [expanded, expanded + ENDING];
  if (path.basename(expanded) === expanded) return onPath(expanded);
  // Even the user's own relative path would run a file of the workspace.
  const folders = vscode.workspace.isTrusted ? (vscode.workspace.workspaceFolders ?? []) : [];
  return folders.flatMap((folder) => candidatesFor(path.join(folder.uri.fsPath, expanded)));
}

/** A relative entry, such as `.`, could lead into the workspace. */
function onPath(name: string): string[] {
  const folders = (process.env.PATH ?? "").split(path.delimiter).filter((folder) => path.isAbsolute(folder));
  return folders.flatMap((folder) => candidatesFor(path.join(folder, name)));
}

function isProgram(file: string): boolean {
  try {
    accessSync(file, constants.X_OK);
    return statSync(file).isFile();
  } catch {
    return false;
  }
}
