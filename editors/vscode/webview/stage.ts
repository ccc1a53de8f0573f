// The drawing of the mechanism, and what the pointer and the keys do on it.

import type { Part, Picture, Range } from "../src/protocol";
import { element, showDrawing } from "./dom";
import type { Player } from "./player";
import { followed, grabbedPath } from "./steering";
import { Viewport } from "./viewport";

/** In pixels; a shorter drag is a click. */
const SLIP = 4;
const PAN_STEP = 30;

export class Stage {
  private readonly place = element("stage", HTMLElement);
  readonly viewport = new Viewport(this.place);
  private picture: Picture | null = null;

  constructor(
    private readonly player: Player,
    private readonly reveal: (range: Range) => void,
  ) {
    this.place.addEventListener("pointerdown", (event) => this.press(event));
    this.place.addEventListener("keydown", (event) => this.type(event));
  }

  show(picture: Picture | null): void {
    this.picture = picture;
    const svg = picture && showDrawing(this.place, picture.svg);
    if (!svg) {
      this.place.replaceChildren();
      return;
    }
    svg.removeAttribute("role");
    const names = new Set(picture.parts.map((part) => part.name));
    for (const layer of svg.querySelectorAll<SVGGElement>("[data-layer]")) {
      const name = layer.dataset.layer ?? "";
      if (names.has(name)) Object.assign(layer, { tabIndex: 0, role: "button", ariaLabel: `Show the line of ${name}` });
    }
    // A thin line is hard to hit, so each has a wide, unseen twin.
    for (const shape of svg.querySelectorAll(".bar, .pin, .dot")) {
      const twin = shape.cloneNode() as SVGElement;
      twin.setAttribute("class", "grip");
      shape.before(twin);
    }
    this.viewport.show(svg);
  }

  private partAt(event: Event): Part | undefined {
    const layer = (event.target as Element).closest<SVGGElement>("[data-layer]");
    return this.picture?.parts.find((part) => part.name === layer?.dataset.layer);
  }

  /** A drag on what moves turns the drive, and a drag elsewhere pans. */
  private press(down: PointerEvent): void {
    if (down.button !== 0) return;
    const [part, travel] = [this.partAt(down), this.picture?.travel];
    const moves = (down.target as Element).closest("[data-layer]")?.querySelector("animateTransform");
    const path =
      travel && moves && grabbedPath(travel, part?.points ?? [], this.player.share, this.viewport.pointAt(down));
    const drag = new AbortController();
    let last = down;
    const onMove = (event: PointerEvent): void => {
      if (last === down && Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) < SLIP) return;
      if (path) this.player.seek(followed(path, travel.isCycle, this.player.share, this.viewport.pointAt(event)));
      else this.viewport.pan(event.clientX - last.clientX, event.clientY - last.clientY);
      last = event;
    };
    const onEnd = (event: PointerEvent): void => {
      drag.abort();
      if (event.type === "pointerup" && last === down && part) this.reveal(part.range);
    };
    this.place.setPointerCapture(down.pointerId);
    this.place.addEventListener("pointermove", onMove, { signal: drag.signal });
    this.place.addEventListener("pointerup", onEnd, { signal: drag.signal });
    this.place.addEventListener("pointercancel", onEnd, { signal: drag.signal });
  }

  private type(event: KeyboardEvent): void {
    const [part, viewport] = [this.partAt(event), this.viewport];
    const actions: Record<string, (() => void) | undefined> = {
      ArrowLeft: () => viewport.pan(PAN_STEP, 0),
      ArrowRight: () => viewport.pan(-PAN_STEP, 0),
      ArrowUp: () => viewport.pan(0, PAN_STEP),
      ArrowDown: () => viewport.pan(0, -PAN_STEP),
      "+": () => viewport.magnify(1.25),
      "=": () => viewport.magnify(1.25),
      "-": () => viewport.magnify(0.8),
      "0": () => viewport.fit(),
      " ": () => this.player.toggle(),
      Enter: part && (() => this.reveal(part.range)),
    };
    const action = event.ctrlKey || event.metaKey || event.altKey ? undefined : actions[event.key];
    if (action) event.preventDefault();
    action?.();
  }
}
