// The panel beside the text. It follows the active mechanism, and passes messages between its page and the server.

import path from "node:path";
import * as vscode from "vscode";
import type { Choice, FromPage, Pose, Preview, Range, ToPage } from "./protocol";
import type { Server } from "./server";

export class PreviewPanel {
  private readonly panel: vscode.WebviewPanel;
  private choice: Choice = {};

  constructor(
    context: vscode.ExtensionContext,
    private readonly server: Server,
    public document: vscode.TextDocument,
    onClosed: () => void,
  ) {
    const folder = vscode.Uri.joinPath(context.extensionUri, "dist");
    const place = { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true };
    const options = { enableScripts: true, localResourceRoots: [folder], retainContextWhenHidden: true };
    this.panel = vscode.window.createWebviewPanel("linkage.preview", titleOf(document), place, options);
    const listeners = vscode.Disposable.from(
      this.panel.webview.onDidReceiveMessage((message: FromPage) => this.receive(message)),
      server.onAnalysed((uri) => (uri.toString() === this.uri() ? this.redraw() : undefined)),
      vscode.window.onDidChangeActiveTextEditor((editor) => editor && this.follow(editor.document)),
    );
    this.panel.onDidDispose(() => {
      listeners.dispose();
      this.setPose(null);
      onClosed();
    });
    this.panel.webview.html = page(this.panel.webview, folder);
  }

  show(document: vscode.TextDocument): void {
    this.follow(document);
    this.panel.reveal(undefined, true);
  }

  private follow(document: vscode.TextDocument): void {
    if (document.languageId !== "linkage" || document === this.document) return;
    this.setPose(null);
    [this.document, this.choice, this.panel.title] = [document, {}, titleOf(document)];
    void this.redraw();
  }

  private uri(): string {
    return this.document.uri.toString();
  }

  private async receive(message: FromPage): Promise<void> {
    if (message.kind === "pose") this.setPose(message.pose);
    else if (message.kind === "reveal") await this.reveal(message.range);
    else await this.redraw(message.choice);
  }

  private async redraw(choice = this.choice): Promise<void> {
    const uri = this.uri();
    this.choice = choice;
    // A request fails when the text has changed again, and then another follows.
    const request = this.server.request<Preview | null>("linkage/preview", { textDocument: { uri }, ...choice });
    const preview = await request.catch(() => null);
    if (preview === null || uri !== this.uri() || choice !== this.choice) return;
    // The panel may have been closed meanwhile.
    const send = async (): Promise<boolean> =>
      this.panel.webview.postMessage({ document: uri, preview, choice } satisfies ToPage);
    await send().catch(() => false);
  }

  private setPose(pose: Pose | null): void {
    this.server.request("linkage/setPose", { textDocument: { uri: this.uri() }, pose }).catch(() => undefined);
  }

  private async reveal({ start, end }: Range): Promise<void> {
    const shown = vscode.window.visibleTextEditors.find((editor) => editor.document === this.document);
    const selection = new vscode.Range(start.line, start.character, end.line, end.character);
    await vscode.window.showTextDocument(this.document, {
      viewColumn: shown?.viewColumn ?? vscode.ViewColumn.One,
      selection,
    });
  }
}

function titleOf(document: vscode.TextDocument): string {
  return `Preview ${path.basename(document.fileName)}`;
}

/** It holds no text of the user's, and may load only the extension's own script and styles. */
function page(webview: vscode.Webview, folder: vscode.Uri): string {
  const file = (name: string): string => webview.asWebviewUri(vscode.Uri.joinPath(folder, name)).toString();
  const policy = `default-src 'none'; style-src ${webview.cspSource}; script-src ${webview.cspSource}; base-uri 'none'; form-action 'none'`;
  return `<!doctype html>
<html lang="en">
<head>
  <meta charset="utf-8">
  <meta http-equiv="Content-Security-Policy" content="${policy}">
  <link rel="stylesheet" href="${file("style.css")}">
</head>
<body>
  <header>
    <label id="drives" hidden>Move <select id="drive"></select></label>
    <label>Plot <select id="plotted"></select></label>
    <label><input id="paths" type="checkbox" checked> Paths</label>
    <button id="fit" title="Fit the drawing (0)">Fit</button>
  </header>
  <button id="status" aria-live="polite" hidden></button>
  <main id="stage" tabindex="0" aria-label="The mechanism. Arrows pan, plus and minus zoom, 0 fits, and space plays."></main>
  <figure id="plot"></figure>
  <footer id="controls" hidden>
    <button id="play">Play</button>
    <div id="track"><input id="scrubber" type="range" min="0" max="1" step="any"><div id="marks"></div></div>
    <output id="value"></output>
    <button id="reset" title="Back to the start pose">Start</button>
  </footer>
  <script src="${file("main.js")}"></script>
</body>
</html>`;
}
