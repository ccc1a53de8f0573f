// One search for designs: starts it, passes its progress on, and knows which texts its results are for.

import * as vscode from "vscode";
import type { Design, Search } from "./protocol";
import type { Server } from "./server";

export class Finder {
  state: Search = { state: "closed" };
  private cancellation: vscode.CancellationTokenSource | undefined;
  private searched = "";

  constructor(
    private readonly server: Server,
    private readonly document: vscode.TextDocument,
    private readonly show: (search: Search) => void,
  ) {}

  async start(): Promise<void> {
    this.cancellation?.cancel();
    const { token } = (this.cancellation = new vscode.CancellationTokenSource());
    const uri = this.document.uri.toString();
    this.searched = this.document.getText();
    this.set({ state: "running", message: "Searching" });
    const progress = this.server.onProgress((report) => {
      if (report.uri === uri && !token.isCancellationRequested) this.set({ state: "running", message: report.message });
    });
    const request = this.server.request<{ designs: Design[]; refusal: string | null }>(
      "linkage/find",
      { textDocument: { uri } },
      token,
    );
    const outcome = await request.catch((error: unknown) => ({ designs: [], refusal: String(error) }));
    progress.dispose();
    if (!token.isCancellationRequested) this.set({ state: "done", ...outcome });
  }

  close(): void {
    this.cancellation?.cancel();
    this.set({ state: "closed" });
  }

  /** `undefined` if the text is no longer the one that was searched, nor one of its designs. */
  sourceOf(design: number): string | undefined {
    const sources = this.state.state === "done" ? this.state.designs.map((each) => each.source) : [];
    return [this.searched, ...sources].includes(this.document.getText()) ? sources[design] : undefined;
  }

  private set(state: Search): void {
    this.state = state;
    this.show(state);
  }
}
