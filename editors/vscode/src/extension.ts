// Every feature lives in the server. This only connects it to the editor.

import * as vscode from "vscode";
import { findBinary } from "./binary";
import { exportAs, newMechanism } from "./commands";
import { explain } from "./explanation";
import { PreviewPanel } from "./preview";
import { Server } from "./server";

let running: Server | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const server = (running = new Server(context));
  let preview: PreviewPanel | undefined;

  const mechanism = (): vscode.TextDocument => {
    const active = vscode.window.activeTextEditor?.document;
    const document = active?.languageId === "linkage" ? active : preview?.document;
    if (document === undefined) throw new Error("Open a .linkage file first.");
    return document;
  };
  const showPreview = (document: vscode.TextDocument): PreviewPanel => {
    preview?.show(document);
    return (preview ??= new PreviewPanel(context, server, document, () => (preview = undefined)));
  };
  const commands: Record<string, (argument: unknown) => unknown> = {
    preview: () => showPreview(mechanism()),
    find: (argument) => showPreview(documentNamedBy(argument) ?? mechanism()).find(),
    new: () => newMechanism(findBinary(context)),
    explain: () => explain(findBinary(context), mechanism()),
    export: () => exportAs(findBinary(context), mechanism(), preview?.document === mechanism() ? preview.pose : []),
    restart: () => server.restart(),
    rule: (code) =>
      vscode.commands.executeCommand(
        "markdown.showPreviewToSide",
        vscode.Uri.from({ scheme: "linkage-rule", path: `/${String(code)}.md` }),
      ),
  };
  const reporting = (command: (argument: unknown) => unknown) => async (argument: unknown) => {
    try {
      await command(argument);
    } catch (error) {
      void vscode.window.showErrorMessage(error instanceof Error ? error.message : String(error));
    }
  };

  context.subscriptions.push(
    ...Object.entries(commands).map(([name, command]) =>
      vscode.commands.registerCommand(`linkage.${name}`, reporting(command)),
    ),
    vscode.workspace.registerTextDocumentContentProvider("linkage-rule", {
      provideTextDocumentContent: (uri) => server.request("linkage/rule", { code: uri.path.slice(1, -".md".length) }),
    }),
    vscode.workspace.onDidChangeConfiguration((change) => {
      if (change.affectsConfiguration("linkage.server")) server.restart();
      else if (change.affectsConfiguration("linkage.hints")) void server.sendSettings();
    }),
    vscode.workspace.onDidGrantWorkspaceTrust(() => server.restart()),
  );
  server.restart();
}

export async function deactivate(): Promise<void> {
  await running?.stop();
}

/** A code lens and a quick fix name their document. */
function documentNamedBy(argument: unknown): vscode.TextDocument | undefined {
  const uri = (argument as { uri?: string } | undefined)?.uri;
  return vscode.workspace.textDocuments.find((document) => document.uri.toString() === uri);
}
