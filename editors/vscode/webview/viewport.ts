// Pan and zoom. They are kept as shares of the drawing's size, so they last while it is redrawn.

import type { Point } from "../src/protocol";
import { clamp } from "./dom";

export class Viewport {
  private svg: SVGSVGElement | undefined;
  private size: Point = [1, 1];
  private centre: Point = [0.5, 0.5];
  private zoom = 1;

  constructor(stage: HTMLElement) {
    new ResizeObserver(() => this.apply()).observe(stage);
    const onWheel = (event: WheelEvent): void => {
      event.preventDefault();
      this.magnify(Math.exp(-clamp(event.deltaY, -100, 100) / 400), this.pointAt(event));
    };
    stage.addEventListener("wheel", onWheel, { passive: false });
  }

  show(svg: SVGSVGElement): void {
    [this.svg, this.size] = [svg, [svg.viewBox.baseVal.width, svg.viewBox.baseVal.height]];
    this.apply();
  }

  fit(): void {
    [this.centre, this.zoom] = [[0.5, 0.5], 1];
    this.apply();
  }

  /** By so many pixels of the screen. */
  pan(right: number, down: number): void {
    const [scale, [x, y], [width, height]] = [this.scale(), this.centre, this.size];
    this.centre = [x - right / scale / width, y - down / scale / height];
    this.apply();
  }

  /** The point of the drawing `about` stays where it is. */
  magnify(factor: number, about?: Point): void {
    const [[x, y], zoom] = [this.centre, clamp(this.zoom * factor, 0.25, 50)];
    const [fixedX, fixedY] = about ? [about[0] / this.size[0], about[1] / this.size[1]] : this.centre;
    this.centre = [fixedX + ((x - fixedX) * this.zoom) / zoom, fixedY + ((y - fixedY) * this.zoom) / zoom];
    this.zoom = zoom;
    this.apply();
  }

  /** In the drawing's own pixels. */
  pointAt(event: MouseEvent): Point {
    const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(this.svg?.getScreenCTM()?.inverse());
    return [x, y];
  }

  private scale(): number {
    return this.svg?.getScreenCTM()?.a ?? 1;
  }

  private apply(): void {
    const [[x, y], [width, height], half] = [this.centre, this.size, 0.5 / this.zoom];
    this.svg?.setAttribute(
      "viewBox",
      [(x - half) * width, (y - half) * height, 2 * half * width, 2 * half * height].join(" "),
    );
    // Labels keep their size on the screen, as far as the room that was left for them allows.
    this.svg?.style.setProperty("--label-scale", String(Math.min(1 / this.scale(), 1.25)));
  }
}
