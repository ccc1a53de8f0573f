// The worked solution, in a panel that follows the text and the theme.

import path from "node:path";
import * as vscode from "vscode";
import { besideText } from "./columns";
import { runOn } from "./commands";

/** In milliseconds after the last keystroke. */
const PAUSE = 300;
/** The page follows the system's theme, which need not be the editor's. */
const IN_THE_DARK = "@media screen and (prefers-color-scheme: dark)";

export async function explain(binary: string, document: vscode.TextDocument): Promise<void> {
  const title = `${path.basename(document.fileName)}, explained`;
  const write = async (): Promise<string> => (await runOn(document, binary, ["explain", "--format", "html"])).output;
  let page = await write();
  let timer: NodeJS.Timeout | undefined;
  let isOpen = true;
  const panel = vscode.window.createWebviewPanel("linkage.explanation", title, besideText(document));
  const show = (): void => {
    if (isOpen) panel.webview.html = themed(page);
  };
  const rewrite = async (): Promise<void> => {
    const version = document.version;
    const next = await write().catch(() => undefined);
    if (!isOpen || version !== document.version) return;
    panel.title = next === undefined ? `${title} (out of date)` : title;
    page = next ?? page;
    show();
  };
  const listeners = vscode.Disposable.from(
    vscode.window.onDidChangeActiveColorTheme(show),
    vscode.workspace.onDidChangeTextDocument((change) => {
      if (change.document !== document) return;
      clearTimeout(timer);
      timer = setTimeout(() => void rewrite(), PAUSE);
    }),
  );
  panel.onDidDispose(() => {
    isOpen = false;
    clearTimeout(timer);
    listeners.dispose();
  });
  show();
}

function themed(page: string): string {
  const { Dark, HighContrast } = vscode.ColorThemeKind;
  const query = [Dark, HighContrast].includes(vscode.window.activeColorTheme.kind) ? "@media screen" : "@media not all";
  // The user's text cannot hold a tag, so it is in none of these.
  return page.replace(/<style>[^<]*<\/style>/g, (style) => style.replaceAll(IN_THE_DARK, query));
}
