// The connection to the language server.

import * as vscode from "vscode";
import { LanguageClient, State, type StaticFeature } from "vscode-languageclient/node";
import { findBinary } from "./binary";
import type { DriveValue } from "./protocol";

/** Tells the server that it may offer a search in code lenses and quick fixes. */
const CAN_FIND: StaticFeature = {
  fillClientCapabilities: (capabilities) => (capabilities.experimental = { commands: ["linkage.find"] }),
  initialize: () => undefined,
  getState: () => ({ kind: "static" }),
  clear: () => undefined,
};

export class Server {
  private readonly analysed = new vscode.EventEmitter<vscode.Uri>();
  /** Fires when the server has caught up with a document's text. */
  readonly onAnalysed = this.analysed.event;
  private readonly stopped = new vscode.EventEmitter<void>();
  readonly onStopped = this.stopped.event;
  private readonly progress = new vscode.EventEmitter<{ uri: string; message: string }>();
  /** Of a search. */
  readonly onProgress = this.progress.event;
  /** The last pose that the running server was told of. A new one knows none. */
  private toldPose = "";
  private readonly output = vscode.window.createOutputChannel("Linkage");
  private client: Promise<LanguageClient | undefined> = Promise.resolve(undefined);

  constructor(private readonly context: vscode.ExtensionContext) {}

  /** Restarts follow one another, so that two servers never run. */
  restart(): void {
    this.client = this.stop()
      .then(() => this.start())
      .catch((error: unknown) => {
        void complain(error);
        return undefined;
      });
  }

  async stop(): Promise<void> {
    // One that has died cannot be stopped, and need not be.
    await (await this.client)?.dispose().catch(() => undefined);
  }

  async sendSettings(): Promise<void> {
    await (await this.client)?.sendNotification("workspace/didChangeConfiguration", { settings: settings() });
  }

  async request<Result>(method: string, params: object, token?: vscode.CancellationToken): Promise<Result> {
    const client = await this.client;
    if (client === undefined) throw new Error("The linkage server is not running.");
    return token ? client.sendRequest<Result>(method, params, token) : client.sendRequest<Result>(method, params);
  }

  /** Moves the hints there. */
  setPose(uri: string, drives: DriveValue[]): void {
    const params = { textDocument: { uri }, drives };
    if (JSON.stringify(params) === this.toldPose) return;
    this.toldPose = JSON.stringify(params);
    this.request("linkage/setPose", params).catch(() => (this.toldPose = ""));
  }

  private async start(): Promise<LanguageClient> {
    const command = findBinary(this.context);
    this.output.appendLine(`Starting ${command}`);
    const client = new LanguageClient(
      "linkage",
      "Linkage",
      { command, args: ["lsp"] },
      {
        documentSelector: [{ language: "linkage" }],
        outputChannel: this.output,
        initializationOptions: settings,
        middleware: {
          handleDiagnostics: (uri, diagnostics, next) => {
            diagnostics.forEach(linkToRule);
            next(uri, diagnostics);
            this.analysed.fire(uri);
            hurryHints();
          },
        },
      },
    );
    client.registerFeature(CAN_FIND);
    client.onNotification("linkage/findProgress", (report: { uri: string; message: string }) =>
      this.progress.fire(report),
    );
    client.onDidChangeState(({ newState }) => {
      this.toldPose = "";
      if (newState === State.Stopped) this.stopped.fire();
    });
    await client.start();
    return client;
  }
}

function settings(): object {
  return { hints: vscode.workspace.getConfiguration("linkage").get("hints") };
}

/**
 * After a keystroke VS Code shows the old hints for about a second, and ignores a refresh meanwhile. It does ask at once
 * when the providers change.
 */
function hurryHints(): void {
  vscode.languages.registerInlayHintsProvider({ language: "linkage" }, { provideInlayHints: () => [] }).dispose();
}

function linkToRule(diagnostic: vscode.Diagnostic): void {
  const value = diagnostic.code;
  if (typeof value !== "string") return;
  const target = vscode.Uri.from({ scheme: "command", path: "linkage.rule", query: JSON.stringify([value]) });
  diagnostic.code = { value, target };
}

async function complain(error: unknown): Promise<void> {
  const message = error instanceof Error ? error.message : String(error);
  if (await vscode.window.showErrorMessage(message, "Open Settings")) {
    await vscode.commands.executeCommand("workbench.action.openSettings", "linkage.server.path");
  }
}
