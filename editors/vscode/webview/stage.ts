// The drawing of the mechanism, and what the pointer and the keys do on it.

import type { Part, Picture, Point } from "../src/protocol";
import { element, showDrawing, trackPointer } from "./dom";
import { send } from "./host";
import type { Player } from "./player";
import { followed, grabbedPath } from "./steering";
import { Viewport } from "./viewport";

/** In pixels. With Shift it is a tenth, to aim the cross. */
const PAN_STEP = 30;

export class Stage {
  private readonly place = element("stage", HTMLElement);
  readonly viewport: Viewport;
  private picture: Picture | null = null;

  /** `addRow` is offered each click, and says whether it takes it. */
  constructor(
    private readonly player: Player,
    onZoom: () => void,
    private readonly addRow: (at: Point) => boolean,
  ) {
    this.viewport = new Viewport(this.place, onZoom);
    this.place.addEventListener("pointerdown", (event) => this.press(event));
    this.place.addEventListener("keydown", (event) => this.type(event));
  }

  hasPicture(): boolean {
    return this.picture !== null;
  }

  /** For another document. */
  forget(): void {
    this.picture = null;
    this.place.replaceChildren();
    this.viewport.forget();
  }

  show(picture: Picture): void {
    const focused = this.place.querySelector<SVGGElement>("[data-layer]:focus")?.dataset.layer;
    const svg = showDrawing(this.place, picture.svg);
    if (!svg) return;
    this.picture = picture;
    svg.removeAttribute("role");
    const names = new Set(picture.parts.map((part) => part.name));
    for (const layer of svg.querySelectorAll<SVGGElement>("[data-layer]")) {
      const name = layer.dataset.layer ?? "";
      if (names.has(name)) Object.assign(layer, { tabIndex: 0, role: "button", ariaLabel: `Show the line of ${name}` });
      if (name === focused) layer.focus();
    }
    // A thin line is hard to hit, so each has a wide, unseen twin.
    for (const shape of svg.querySelectorAll(".bar, .pin, .dot")) {
      const twin = shape.cloneNode() as SVGElement;
      twin.setAttribute("class", "grip");
      shape.before(twin);
    }
    this.viewport.show(svg, picture.paper);
  }

  private partAt(event: Event): Part | undefined {
    const layer = (event.target as Element).closest<SVGGElement>("[data-layer]");
    return this.picture?.parts.find((part) => part.name === layer?.dataset.layer);
  }

  /** A drag on what moves turns the drive, and a drag elsewhere pans. */
  private press(down: PointerEvent): void {
    if (down.button !== 0) return;
    const [part, picture, viewport] = [this.partAt(down), this.picture, this.viewport];
    const moves = (down.target as Element).closest("[data-layer]")?.querySelector("animateTransform");
    const path =
      picture && moves && grabbedPath(picture, part?.points ?? [], this.player.share, viewport.pointAt(down));
    const onMove = (event: PointerEvent, last: PointerEvent): void => {
      const isCycle = picture?.travel?.isCycle ?? false;
      if (path) this.player.seek(followed(path, isCycle, this.player.share, viewport.pointAt(event)));
      else viewport.pan(event.clientX - last.clientX, event.clientY - last.clientY);
    };
    trackPointer(this.place, down, onMove, () => this.addRow(viewport.pointAt(down)) || reveal(part));
  }

  private type(event: KeyboardEvent): void {
    const [part, viewport, step] = [this.partAt(event), this.viewport, event.shiftKey ? PAN_STEP / 10 : PAN_STEP];
    const actions: Record<string, (() => unknown) | undefined> = {
      ArrowLeft: () => viewport.pan(step, 0),
      ArrowRight: () => viewport.pan(-step, 0),
      ArrowUp: () => viewport.pan(0, step),
      ArrowDown: () => viewport.pan(0, -step),
      "+": () => viewport.magnify(1.25),
      "=": () => viewport.magnify(1.25),
      "-": () => viewport.magnify(0.8),
      "0": () => viewport.fit(),
      " ": () => this.player.toggle(),
      Enter: () => (part ? reveal(part) : this.addRow(viewport.centre)),
    };
    const action = event.ctrlKey || event.metaKey || event.altKey ? undefined : actions[event.key];
    if (action) event.preventDefault();
    action?.();
  }
}

function reveal(part: Part | undefined): void {
  if (part) send({ kind: "reveal", range: part.range });
}
