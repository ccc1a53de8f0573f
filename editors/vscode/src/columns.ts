// Where panels go, so that none covers the text that it is about.

import * as vscode from "vscode";

export function editorOf(document: vscode.TextDocument): vscode.TextEditor | undefined {
  return vscode.window.visibleTextEditors.find((editor) => editor.document === document);
}

/** The column to the right of the text. "Beside" would be that of whichever group is active, which may be the text's own. */
export function besideText(document: vscode.TextDocument): vscode.ViewColumn {
  const groups = vscode.window.tabGroups.all.filter((group) => group.tabs.some((tab) => isTabOf(tab, document)));
  const column = editorOf(document)?.viewColumn ?? groups[0]?.viewColumn;
  const { One, Two, Three, Four, Five, Six, Seven, Eight, Nine, Beside } = vscode.ViewColumn;
  const columns = [One, Two, Three, Four, Five, Six, Seven, Eight, Nine];
  return columns.find((other) => column !== undefined && other > column) ?? Beside;
}

/** Shows the text where it is, or else in another column than the panel's. */
export function showText(
  document: vscode.TextDocument,
  panel: vscode.WebviewPanel,
  options: vscode.TextDocumentShowOptions,
): Thenable<vscode.TextEditor> {
  const elsewhere = panel.viewColumn === vscode.ViewColumn.One ? vscode.ViewColumn.Two : vscode.ViewColumn.One;
  return vscode.window.showTextDocument(document, {
    viewColumn: editorOf(document)?.viewColumn ?? elsewhere,
    ...options,
  });
}

function isTabOf(tab: vscode.Tab, document: vscode.TextDocument): boolean {
  return tab.input instanceof vscode.TabInputText && tab.input.uri.toString() === document.uri.toString();
}
