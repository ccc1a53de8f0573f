// The commands that run the binary: a new mechanism, and an export.

import path from "node:path";
import * as vscode from "vscode";
import { type Outcome, run } from "./binary";
import type { DriveValue } from "./protocol";

const EXPORTS = [
  { label: "Drawing", ending: "svg", words: ["draw"] },
  { label: "Picture", ending: "png", words: ["draw"] },
  { label: "CAD drawing", ending: "dxf", words: ["draw"] },
  { label: "Parts to cut, for CAD", ending: "dxf", words: ["draw", "--parts"] },
  { label: "Parts to cut", ending: "svg", words: ["draw", "--parts"] },
  { label: "Animation", ending: "svg", words: ["draw", "--animate"] },
  { label: "Page with a scrubber", ending: "html", words: ["draw"] },
  { label: "Worked solution, to print", ending: "html", words: ["explain"] },
  { label: "Worked solution, to edit", ending: "md", words: ["explain"] },
];

export async function newMechanism(binary: string): Promise<void> {
  const lines = (await run(binary, ["new"])).output.trim().split("\n");
  const kinds = lines.map((line) => line.split(/ {2,}/)).map(([label = "", description]) => ({ label, description }));
  const kind = await vscode.window.showQuickPick(kinds, { title: "New mechanism", matchOnDescription: true });
  if (kind === undefined) return;
  const content = (await run(binary, ["new", kind.label])).output;
  await vscode.window.showTextDocument(await vscode.workspace.openTextDocument({ language: "linkage", content }));
}

/** A drawing shows the mechanism in `pose`. */
export async function exportAs(binary: string, document: vscode.TextDocument, pose: DriveValue[]): Promise<void> {
  const choices = EXPORTS.map((each) => ({ ...each, description: `.${each.ending}` }));
  const choice = await vscode.window.showQuickPick(choices, { title: "Export", matchOnDescription: true });
  if (choice === undefined) return;
  const name = `${path.parse(document.fileName).name}.${choice.ending}`;
  const folder = document.isUntitled
    ? vscode.workspace.workspaceFolders?.[0]?.uri
    : vscode.Uri.joinPath(document.uri, "..");
  const defaultUri = folder && vscode.Uri.joinPath(folder, name);
  const target = await vscode.window.showSaveDialog({ defaultUri, filters: { [choice.label]: [choice.ending] } });
  if (target === undefined) return;
  const isPosed = choice.words[0] === "draw" && !choice.words.includes("--parts");
  const { hasErrors } = await runOn(document, binary, [
    ...choice.words,
    ...(isPosed ? pose.map(({ drive, value }) => `--at=${drive}=${value}`) : []),
    "--format",
    choice.ending,
    "-o",
    target.fsPath,
  ]);
  const written = `Wrote ${path.basename(target.fsPath)}`;
  if (hasErrors) void vscode.window.showWarningMessage(`${written}, but the design has errors.`);
  else void vscode.window.showInformationMessage(`${written}.`);
}

/** A saved file is read by its name, which then heads the output; anything else goes through standard input. */
export function runOn(document: vscode.TextDocument, binary: string, words: string[]): Promise<Outcome> {
  const isSaved = document.uri.scheme === "file" && !document.isDirty;
  return run(binary, [...words, "--", isSaved ? document.uri.fsPath : "-"], document.getText());
}
