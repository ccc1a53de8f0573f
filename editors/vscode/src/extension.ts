// Every feature lives in the server. This only connects it to the editor.

import * as vscode from "vscode";
import { findBinary } from "./binary";
import { explain, exportAs, newMechanism } from "./commands";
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
  const commands: Record<string, (argument: string) => unknown> = {
    preview: () => {
      preview?.show(mechanism());
      preview ??= new PreviewPanel(context, server, mechanism(), () => (preview = undefined));
    },
    new: () => newMechanism(findBinary(context)),
    explain: () => explain(findBinary(context), mechanism()),
    export: () => exportAs(findBinary(context), mechanism()),
    restart: () => server.restart(),
    rule: (code) =>
      vscode.commands.executeCommand(
        "markdown.showPreviewToSide",
        vscode.Uri.from({ scheme: "linkage-rule", path: `/${code}.md` }),
      ),
  };
  const reporting = (command: (argument: string) => unknown) => async (argument: string) => {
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
