// In the edit mode: a button on each point that can be dragged, or moved with the arrow keys.

import type { Handle, Point } from "../src/protocol";
import { create, element, keepChildren, trackPointer } from "./dom";
import { beginGesture, send } from "./host";
import type { Viewport } from "./viewport";

/** In pixels: more than the coarsest step that the server writes. With Shift it is ten times as far. */
const NUDGE = 5;
const ARROWS: Record<string, Point> = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const NOUNS = { pivot: "pivot ", drawnJoint: "drawn joint ", joint: "joint ", point: "point ", corner: "", row: "" };

interface Grip {
  handle: Handle;
  button: HTMLButtonElement;
}

export class Handles {
  private readonly place = element("handles", HTMLElement);
  private grips = new Map<string, Grip>();
  /** That of the text which the handles are of. */
  private version = 0;
  /** The presses of arrows in a row on one handle are one gesture. */
  private nudging: { name: string; to: Point; step: (to: Point) => void } | undefined;

  constructor(
    private readonly viewport: Viewport,
    private readonly notice: (text: string) => void,
  ) {
    viewport.listeners.push(() => this.arrange());
  }

  show(handles: Handle[], version: number): void {
    this.version = version;
    const grips = new Map(handles.map((handle) => [handle.name, this.gripFor(handle)]));
    // One that an edit has just made impossible keeps the focus, so that the next arrow can undo that.
    for (const [name, grip] of this.grips) {
      if (!grips.has(name) && name === this.nudging?.name) grips.set(name, grip);
    }
    this.grips = grips;
    keepChildren(
      this.place,
      [...grips.values()].map((grip) => grip.button),
    );
    this.arrange();
  }

  /** The text has been changed in another way. */
  endNudging(): void {
    this.nudging = undefined;
  }

  private gripFor(handle: Handle): Grip {
    let grip = this.grips.get(handle.name);
    if (grip === undefined) {
      const made = (grip = { handle, button: create("button", {}) });
      made.button.addEventListener("pointerdown", (event) => this.press(made, event));
      made.button.addEventListener("keydown", (event) => this.type(made.handle, event));
      made.button.addEventListener("blur", () => this.endNudging());
    }
    grip.handle = handle;
    grip.button.className = `handle ${handle.kind}${handle.refusal === null ? "" : " locked"}`;
    grip.button.ariaLabel = `Move ${NOUNS[handle.kind]}${handle.name}`;
    grip.button.title = handle.refusal?.replaceAll("`", "") ?? grip.button.ariaLabel;
    return grip;
  }

  private arrange(): void {
    for (const { handle, button } of this.grips.values()) {
      const [x, y] = this.viewport.onScreen(handle.at);
      [button.style.left, button.style.top] = [`${x}px`, `${y}px`];
    }
  }

  /** Returns what takes each step. */
  private begin({ name, refusal }: Handle): (to: Point) => void {
    if (refusal !== null) return () => this.notice(refusal);
    const step = beginGesture(this.version);
    return (to) => step({ kind: "drag", handle: name, to, pixel: this.viewport.pixel ?? 1 });
  }

  /** The point keeps its offset from the pointer. */
  private press({ handle }: Grip, down: PointerEvent): void {
    if (down.button !== 0) return;
    this.endNudging();
    const [step, grabbed] = [this.begin(handle), this.viewport.pointAt(down)];
    const onMove = (event: PointerEvent): void => {
      const [x, y] = this.viewport.pointAt(event);
      step([handle.at[0] + x - grabbed[0], handle.at[1] + y - grabbed[1]]);
    };
    trackPointer(this.place, down, onMove);
  }

  private type(handle: Handle, event: KeyboardEvent): void {
    const way = ARROWS[event.key];
    if (event.key === "Enter") send({ kind: "reveal", range: handle.range });
    if (way === undefined || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    const nudging = (this.nudging ??= { name: handle.name, to: handle.at, step: this.begin(handle) });
    const length = NUDGE * (event.shiftKey ? 10 : 1) * (this.viewport.pixel ?? 1);
    nudging.to = [nudging.to[0] + way[0] * length, nudging.to[1] + way[1] * length];
    nudging.step(nudging.to);
  }
}
