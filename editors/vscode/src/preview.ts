// The panel beside the text. It follows the active mechanism, and passes messages between its page and the server.

import path from "node:path";
import { setTimeout as pause } from "node:timers/promises";
import * as vscode from "vscode";
import { besideText, editorOf, showText } from "./columns";
import { Gestures, rangeOf } from "./gestures";
import { page } from "./page";
import type { DriveValue, FromPage, Questions, ToPage } from "./protocol";
import { Finder } from "./search";
import type { Server } from "./server";

const QUESTIONS: (keyof Questions)[] = ["preview", "plot", "sliders", "track"];
const PICTURES: Record<string, string> = {
  png: "image/png",
  jpg: "image/jpeg",
  jpeg: "image/jpeg",
  gif: "image/gif",
  webp: "image/webp",
  svg: "image/svg+xml",
};
const LARGEST_PICTURE_MIB = 20;
/** In milliseconds. VS Code moves the focus a little after it has made a panel the active one. */
const FOCUS_DELAY = 100;
const FOCUS_TRIES = 20;

export class PreviewPanel {
  /** The one on view. */
  pose: DriveValue[] = [];
  private readonly panel: vscode.WebviewPanel;
  private gestures: Gestures;
  private finder: Finder;
  /** The page counts its own gestures upward. */
  private lastApplied = 0;

  constructor(
    context: vscode.ExtensionContext,
    private readonly server: Server,
    public document: vscode.TextDocument,
    onClosed: () => void,
  ) {
    const folder = vscode.Uri.joinPath(context.extensionUri, "dist");
    const place = { viewColumn: besideText(document), preserveFocus: true };
    const options = { enableScripts: true, localResourceRoots: [folder], retainContextWhenHidden: true };
    this.panel = vscode.window.createWebviewPanel("linkage.preview", titleOf(document), place, options);
    [this.gestures, this.finder] = this.helpers();
    const stale = (cause: string): void => this.send({ kind: "stale", cause });
    const listeners = vscode.Disposable.from(
      this.panel.webview.onDidReceiveMessage((message: FromPage) => this.receive(message)),
      server.onAnalysed((uri) => uri.toString() === this.uri() && this.send({ kind: "analysed" })),
      server.onStopped(() => stale("The server is not running.")),
      vscode.workspace.onDidChangeTextDocument((change) => {
        if (change.document === this.document && change.contentChanges.length > 0) stale("The text has changed.");
      }),
      vscode.workspace.onDidCloseTextDocument((closed) => closed === this.document && stale("Its file is closed.")),
      vscode.window.onDidChangeActiveTextEditor((editor) => editor && this.follow(editor.document)),
    );
    this.panel.onDidDispose(() => {
      listeners.dispose();
      this.finder.close();
      this.setPose([]);
      onClosed();
    });
    this.panel.webview.html = page(this.panel.webview, folder);
  }

  /** It moves out of the way if it is in the text's own group. */
  show(document: vscode.TextDocument): void {
    this.follow(document);
    const [column, text] = [this.panel.viewColumn, editorOf(document)?.viewColumn];
    this.panel.reveal(
      column === undefined || text === undefined || column === text ? besideText(document) : column,
      true,
    );
  }

  find(): Promise<void> {
    return this.finder.start();
  }

  private helpers(): [Gestures, Finder] {
    const document = this.document;
    const editor = async (): Promise<vscode.TextEditor> =>
      editorOf(document) ?? showText(document, this.panel, { preserveFocus: true });
    return [
      new Gestures(this.server, document, editor, (text) => this.send({ kind: "notice", text })),
      new Finder(this.server, document, (search) => this.send({ kind: "search", search })),
    ];
  }

  private follow(document: vscode.TextDocument): void {
    if (document.languageId !== "linkage" || document === this.document) return;
    this.setPose([]);
    this.finder.close();
    [this.document, this.panel.title] = [document, titleOf(document)];
    [this.gestures, this.finder] = this.helpers();
    this.send({ kind: "document" });
  }

  private uri(): string {
    return this.document.uri.toString();
  }

  /** The panel may have been closed meanwhile. */
  private send(message: ToPage): void {
    const post = async (): Promise<boolean> => this.panel.webview.postMessage(message);
    post().catch(() => false);
  }

  private async receive(message: FromPage): Promise<void> {
    switch (message.kind) {
      case "ready":
        this.send({ kind: "document" });
        {
          this.send({ kind: "search", search: this.finder.state });
          return;
        }
      case "ask":
        return this.ask(message.id, message.question, message.params);
      case "pose": {
        this.setPose(message.pose);
        return;
      }
      case "reveal":
        await showText(this.document, this.panel, { selection: rangeOf(message.range) });
        return;
      case "gesture":
        return this.gestures.add({ ...message, pose: this.pose });
      case "apply":
        return this.apply(message.design);
      case "act":
        if (message.action === "find") return this.find();
        if (message.action === "cancel") {
          this.finder.close();
          return;
        }
        if (message.action === "backdrop") return this.pickBackdrop();
        return this.inHistory(message.action);
    }
  }

  private async ask(id: number, question: keyof Questions, params: object): Promise<void> {
    if (!QUESTIONS.includes(question)) return;
    try {
      const result = await this.server.request(`linkage/${question}`, { ...params, textDocument: { uri: this.uri() } });
      this.send({ kind: "answer", id, result });
    } catch (error) {
      this.send({ kind: "answer", id, failure: error instanceof Error ? error.message : String(error) });
    }
  }

  private setPose(drives: DriveValue[]): void {
    this.pose = drives;
    this.server.setPose(this.uri(), drives);
  }

  private async apply(design: number): Promise<void> {
    const text = this.finder.sourceOf(design);
    if (text === undefined) {
      this.send({ kind: "notice", text: "The text has changed since that search. Search again." });
      return;
    }
    const gesture = { kind: "replace", text } as const;
    await this.gestures.add({ id: --this.lastApplied, version: this.document.version, gesture, pose: [] });
  }

  /** The history is the text's, so that has the focus for a moment. */
  private async inHistory(command: "undo" | "redo"): Promise<void> {
    await showText(this.document, this.panel, {});
    await vscode.commands.executeCommand(command);
    await this.takeFocus();
  }

  /** Now and then `reveal` leaves the focus on the frame round the page, where keys do nothing. */
  private async takeFocus(): Promise<void> {
    this.panel.reveal();
    for (let tried = 0; tried < FOCUS_TRIES && !this.panel.active; tried++) await pause(FOCUS_DELAY);
    await pause(FOCUS_DELAY);
    if (this.panel.active) this.send({ kind: "focus" });
  }

  private async pickBackdrop(): Promise<void> {
    const [file] = (await vscode.window.showOpenDialog({ filters: { Pictures: Object.keys(PICTURES) } })) ?? [];
    if (file === undefined) return;
    const type = PICTURES[path.extname(file.path).slice(1).toLowerCase()];
    if (type === undefined || (await vscode.workspace.fs.stat(file)).size > LARGEST_PICTURE_MIB << 20) {
      this.send({
        kind: "notice",
        text: `Pick a PNG, JPEG, GIF, WebP or SVG file of up to ${LARGEST_PICTURE_MIB} MiB.`,
      });
      return;
    }
    const bytes = Buffer.from(await vscode.workspace.fs.readFile(file));
    this.send({ kind: "backdrop", url: `data:${type};base64,${bytes.toString("base64")}` });
  }
}

function titleOf(document: vscode.TextDocument): string {
  return `Preview ${path.basename(document.fileName)}`;
}
