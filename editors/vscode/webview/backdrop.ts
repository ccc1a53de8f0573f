// A picture behind the mechanism, to trace a target from. Three numbers place it in the mechanism's plane.

import { element } from "./dom";
import { on, send } from "./host";
import type { Viewport } from "./viewport";

export class Backdrop {
  private readonly image = element("backdrop", HTMLImageElement);
  private readonly left = element("backdrop-left", HTMLInputElement);
  private readonly bottom = element("backdrop-bottom", HTMLInputElement);
  private readonly width = element("backdrop-width", HTMLInputElement);

  constructor(
    private readonly viewport: Viewport,
    notice: (text: string) => void,
  ) {
    element("pick-backdrop", HTMLButtonElement).addEventListener("click", () =>
      send({ kind: "act", action: "backdrop" }),
    );
    element("remove-backdrop", HTMLButtonElement).addEventListener("click", () => this.setShown(false));
    on("backdrop", ({ url }) => (this.image.src = url));
    this.image.addEventListener("load", () => this.fillView());
    this.image.addEventListener("error", () => notice("That file is no picture that can be shown."));
    for (const input of [this.left, this.bottom, this.width]) input.addEventListener("input", () => this.arrange());
    viewport.listeners.push(() => this.arrange());
  }

  setShown(isShown: boolean): void {
    this.image.hidden = element("backdrop-place", HTMLElement).hidden = !isShown;
  }

  private fillView(): void {
    const [[x, y], [across, down], pixel = 1] = [this.viewport.centre, this.viewport.size(), this.viewport.pixel];
    const width = Math.min(across, down / this.aspect()) * pixel;
    const round = (length: number): number => Number(length.toPrecision(3));
    this.left.valueAsNumber = round(x - width / 2);
    this.bottom.valueAsNumber = round(y - (width * this.aspect()) / 2);
    this.width.valueAsNumber = round(width);
    this.setShown(true);
    this.arrange();
  }

  /** Its height over its width. */
  private aspect(): number {
    return this.image.naturalHeight / this.image.naturalWidth || 1;
  }

  private arrange(): void {
    if (this.image.hidden) return;
    const width = this.width.valueAsNumber;
    const [x, y] = this.viewport.onScreen([this.left.valueAsNumber, this.bottom.valueAsNumber + width * this.aspect()]);
    Object.assign(this.image.style, {
      left: `${x}px`,
      top: `${y}px`,
      width: `${width / (this.viewport.pixel ?? 1)}px`,
    });
  }
}
