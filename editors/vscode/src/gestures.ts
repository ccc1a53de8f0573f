// Makes the edits that the server works out for a gesture. All steps of one gesture are one entry in the undo history.

import * as vscode from "vscode";
import type { DriveValue, Gesture, Range } from "./protocol";
import type { Server } from "./server";

interface Outcome {
  edits: { range: Range; newText: string }[];
  refusal: string | null;
}

export interface Step {
  /** The same for all steps of a gesture. */
  id: number;
  /** That of the text which the gesture was meant for. */
  version: number;
  gesture: Gesture;
  pose: DriveValue[];
}

/** A gesture under way. */
interface Run {
  id: number;
  base: string;
  /** The version after its last edit. Any other has been changed by someone else. */
  version: number;
  hasEdited: boolean;
}

const OVERTAKEN = "The text changed meanwhile, so that edit was dropped.";

export class Gestures {
  private run: Run | undefined;
  private readonly waiting: Step[] = [];
  private isBusy = false;
  /** The versions that only gestures have made since the last other edit. The page may not have drawn the newest yet. */
  private own = new Set<number>();

  constructor(
    private readonly server: Server,
    private readonly document: vscode.TextDocument,
    private readonly editor: () => Thenable<vscode.TextEditor>,
    private readonly notify: (text: string) => void,
  ) {}

  /** A step replaces one of the same gesture that is still waiting. */
  async add(step: Step): Promise<void> {
    if (this.waiting.at(-1)?.id === step.id) this.waiting.pop();
    this.waiting.push(step);
    if (this.isBusy) return;
    this.isBusy = true;
    for (let next = this.waiting.shift(); next !== undefined; next = this.waiting.shift()) {
      const refusal = await this.take(next).catch(() => OVERTAKEN);
      if (refusal !== null) this.notify(refusal);
    }
    this.isBusy = false;
  }

  /** Returns why nothing was changed, or `null`. */
  private async take({ id, version, gesture, pose }: Step): Promise<string | null> {
    const [document, editor] = [this.document, await this.editor()];
    if (this.run?.id !== id) {
      if (!this.own.has(document.version)) this.own = new Set([document.version]);
      const start = this.own.has(version) ? document.version : version;
      this.run = { id, base: document.getText(), version: start, hasEdited: false };
    }
    const run = this.run;
    const isCurrent = (): boolean => document.version === run.version;
    if (!isCurrent()) return OVERTAKEN;

    const params = {
      textDocument: { uri: document.uri.toString() },
      version: run.version,
      base: run.base,
      pose,
      gesture,
    };
    const outcome = await this.server.request<Outcome | null>("linkage/edit", params);
    if (outcome === null) return "This file is too large to be edited from the preview.";
    if (outcome.edits.length === 0) return outcome.refusal;
    if (!isCurrent()) return OVERTAKEN;

    const write = (builder: vscode.TextEditorEdit): void => {
      for (const { range, newText } of outcome.edits) builder.replace(rangeOf(range), newText);
    };
    if (!(await editor.edit(write, { undoStopBefore: !run.hasEdited, undoStopAfter: false }))) return OVERTAKEN;
    // The editor refuses an edit for an older version, so the next version is this edit's.
    run.version += 1;
    run.hasEdited = true;
    this.own.add(run.version);
    return null;
  }
}

export function rangeOf({ start, end }: Range): vscode.Range {
  return new vscode.Range(start.line, start.character, end.line, end.character);
}
