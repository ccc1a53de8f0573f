// Real VS Code in Chromium, with the extension that release/build.py packed. scripts/install-editor.sh puts VS Code
// into target/vscode.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { setTimeout as pause } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";

export const ROOT = fileURLToPath(new URL("../../..", import.meta.url));
const PATIENCE = 60_000;
const PALETTE_ATTEMPTS = 4;

const WITHOUT_GIT = { "git.enabled": false };
const SETTINGS = {
  "workbench.startupEditor": "none",
  "workbench.colorTheme": "Default Dark Modern",
  "editor.minimap.enabled": false,
  "editor.fontFamily": "DejaVu Sans Mono",
  "files.autoSave": "off",
  "files.hotExit": "off",
  "security.workspace.trust.startupPrompt": "never",
};

/** Waits until what `read` gives matches. */
export async function expect(read, pattern) {
  const matches = (value) => (pattern instanceof RegExp ? pattern.test(value) : pattern(value));
  for (const deadline = Date.now() + PATIENCE; ; await pause(50)) {
    const value = await read();
    if (matches(value)) return value;
    assert.ok(Date.now() < deadline, `never saw ${pattern}, but ${JSON.stringify(value)}`);
  }
}

/** The middle of an element on the screen. It waits out a redraw, which replaces the element. */
export async function middle(locator) {
  const { x, y, width, height } = await expect(() => locator.boundingBox(), Boolean);
  return [x + width / 2, y + height / 2];
}

function packedExtension() {
  const folder = path.join(ROOT, "target/artefacts");
  const name = readdirSync(folder).find((name) => name.endsWith(".vsix"));
  assert.ok(name, "release/build.py has packed no extension");
  return path.join(folder, name);
}

export class Workbench {
  home = mkdtempSync(path.join(tmpdir(), "linkage-"));
  folder = path.join(this.home, "designs");

  write(file, text, options) {
    mkdirSync(path.dirname(path.join(this.home, file)), { recursive: true });
    writeFileSync(path.join(this.home, file), text, options);
  }

  /** Through the editor, since this build of it does not watch files. */
  async configure(settings) {
    await this.command("Preferences: Open Remote Settings (JSON)");
    const text = JSON.stringify({ ...WITHOUT_GIT, ...settings });
    // A webview that was just uncovered takes the focus a little later, so the keys may miss the first time.
    const replace = async () => {
      await this.page.locator(".editor-instance", { hasText: "git.enabled" }).click();
      await this.page.keyboard.press("Control+A");
      await this.page.keyboard.insertText(text);
      // The editor has added a closing quote and brace of its own.
      for (const key of ["Control+Shift+End", "Delete"]) await this.page.keyboard.press(key);
      await pause(100);
      return this.line("git.enabled");
    };
    await expect(replace, (line) => line === text);
    await this.page.keyboard.press("Control+S");
    const saved = this.page.locator(".tab:not(.dirty)", { hasText: "settings.json" });
    await saved.click({ button: "middle" });
    await saved.waitFor({ state: "detached" });
  }

  async start({ isTrusted, height = 720 }) {
    this.write("data/User/settings.json", JSON.stringify(SETTINGS));
    this.write("data/Machine/settings.json", JSON.stringify(WITHOUT_GIT));
    const entry = [path.join(ROOT, "target/vscode/out/node/entry.js"), "--config", path.join(this.home, "config.yaml")];
    const words = [
      ...entry,
      "--user-data-dir",
      path.join(this.home, "data"),
      "--extensions-dir",
      path.join(this.home, "extensions"),
    ];
    const folders = process.env.PATH.split(path.delimiter);
    const PATH = [
      path.join(this.home, "bin"),
      ...folders.filter((folder) => !existsSync(path.join(folder, "linkage"))),
    ];
    const env = { ...process.env, EXTENSIONS_GALLERY: "{}", XDG_DATA_HOME: this.home, PATH: PATH.join(path.delimiter) };
    // Or else it would take the PATH of a login shell.
    env.VSCODE_CLI = "1";
    delete env.NODE_TEST_CONTEXT;
    execFileSync(process.execPath, [...words, "--install-extension", packedExtension()], { env });

    const quiet = ["--auth", "none", "--disable-telemetry", "--disable-update-check", "--disable-proxy"];
    words.push("--bind-addr", "127.0.0.1:0", ...quiet, ...(isTrusted ? ["--disable-workspace-trust"] : []));
    this.server = spawn(process.execPath, words, { env, detached: true, stdio: ["ignore", "pipe", "ignore"] });
    let log = "";
    this.server.stdout.on("data", (text) => (log += text));
    const listening = /listening on (http:\S+)/;
    const address = listening.exec(await expect(() => log, listening))[1];

    const executablePath = folders.map((folder) => path.join(folder, "chromium")).find(existsSync);
    this.browser = await chromium.launch({
      executablePath,
      args: ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
    });
    this.page = await this.browser.newPage({ viewport: { width: 1500, height } });
    this.page.setDefaultTimeout(PATIENCE);
    await this.page.goto(`${address}?folder=${encodeURIComponent(this.folder)}`);
  }

  /** The setting for the theme that LINKAGE_THEME names, if any. */
  theme() {
    return process.env.LINKAGE_THEME ? { "workbench.colorTheme": process.env.LINKAGE_THEME } : {};
  }

  async stop() {
    await this.browser?.close();
    if (this.server) {
      process.kill(-this.server.pid, "SIGKILL");
      await once(this.server, "exit");
    }
    rmSync(this.home, { recursive: true, force: true, maxRetries: 5 });
  }

  async open(name) {
    await this.page.getByRole("treeitem", { name }).click();
    await this.page.locator(".view-line").first().click();
  }

  /** Types into the list at the top, and takes the entry with that text. */
  async pick(text, typed = text, timeout = PATIENCE) {
    await this.page.locator(".quick-input-box input").fill(typed, { timeout });
    await this.page.locator(".quick-input-list .monaco-list-row", { hasText: text }).first().click({ timeout });
  }

  /** The palette lists only the commands that were registered when it opened, so it is opened again until it has this one. */
  async command(title, nextList) {
    for (let attempt = 1; ; attempt++) {
      await this.page.keyboard.press("F1");
      try {
        await this.pick(title, `>${title}`, PATIENCE / PALETTE_ATTEMPTS);
        break;
      } catch (error) {
        if (attempt === PALETTE_ATTEMPTS) throw error;
        await this.page.keyboard.press("Escape");
      }
    }
    if (nextList) await this.page.locator(".quick-input-title", { hasText: nextList }).waitFor();
  }

  /** The editor's line that holds this text, with its hints. */
  async line(text) {
    const lines = await this.page.locator(".editor-instance .view-line").allTextContents();
    return lines.map((line) => line.replace(/\s+/g, " ")).find((line) => line.includes(text)) ?? "";
  }

  /** Puts the cursor at the end of the line with that number, and types over its last characters. */
  async retype(line, count, text) {
    await this.command("View: Focus First Editor Group");
    await this.page.keyboard.press("Control+Home");
    for (let done = 1; done < line; done++) await this.page.keyboard.press("ArrowDown");
    await this.page.keyboard.press("End");
    for (let done = 0; done < count; done++) await this.page.keyboard.press("Shift+ArrowLeft");
    if (count > 0) await this.page.keyboard.press("Delete");
    await this.page.keyboard.type(text);
  }

  async notifications() {
    return (await this.page.locator(".notification-list-item-message").allTextContents()).join("\n");
  }

  webview() {
    return this.page.frameLocator("iframe.webview >> visible=true").frameLocator("#active-frame");
  }
}
