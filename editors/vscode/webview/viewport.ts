// Pan and zoom. They are kept in the mechanism's own plane, so an edit never moves the view.

import type { Paper, Point } from "../src/protocol";
import { clamp } from "./dom";

/** In pixels on each side, for symbols and labels. */
const MARGIN = 56;
/** How far one can zoom out and in from the fitted view. */
const [WIDEST, NEAREST] = [20, 1e-4];

export class Viewport {
  /** The length that one pixel of the screen stands for. `undefined` until there is a picture. */
  pixel: number | undefined;
  centre: Point = [0, 0];
  /** Each is called when the view has moved. */
  readonly listeners: (() => void)[] = [];
  private drawing: { svg: SVGSVGElement; paper: Paper } | undefined;
  /** What was fitted, as long as the user has not moved the view. It stays fitted when the panel is resized. */
  private fitted: Paper["extent"] | undefined;

  /** `onZoom` is told when a picture should be drawn for another `pixel`. */
  constructor(
    private readonly stage: HTMLElement,
    private readonly onZoom: () => void,
  ) {
    new ResizeObserver(() => (this.fitted ? this.fit(this.fitted) : this.apply())).observe(stage);
    const onWheel = (event: WheelEvent): void => {
      event.preventDefault();
      this.magnify(Math.exp(-clamp(event.deltaY, -100, 100) / 400), this.pointAt(event));
    };
    stage.parentElement?.addEventListener("wheel", onWheel, { passive: false });
  }

  show(svg: SVGSVGElement, paper: Paper): void {
    this.drawing = { svg, paper };
    if (this.pixel === undefined) this.fit();
    else this.apply();
  }

  /** The next picture is fitted. */
  forget(): void {
    this.pixel = this.drawing = this.fitted = undefined;
  }

  fit(extent = this.drawing?.paper.extent): void {
    if (extent === undefined) return;
    const [[left, bottom], [right, top]] = (this.fitted = extent);
    this.centre = [(left + right) / 2, (bottom + top) / 2];
    this.pixel = this.pixelToFit(extent);
    this.apply();
    this.onZoom();
  }

  /** By so many pixels of the screen. */
  pan(right: number, down: number): void {
    const [[x, y], pixel = 1] = [this.centre, this.pixel];
    [this.centre, this.fitted] = [[x - right * pixel, y + down * pixel], undefined];
    this.apply();
  }

  /** The place `about` stays where it is. */
  magnify(factor: number, about = this.centre): void {
    if (this.pixel === undefined || this.drawing === undefined) return;
    const whole = this.pixelToFit(this.drawing.paper.extent);
    const pixel = clamp(
      this.pixel / factor,
      Math.min(NEAREST * whole, this.pixel),
      Math.max(WIDEST * whole, this.pixel),
    );
    const [[x, y], share] = [this.centre, pixel / this.pixel];
    this.centre = [about[0] + (x - about[0]) * share, about[1] + (y - about[1]) * share];
    [this.pixel, this.fitted] = [pixel, undefined];
    this.apply();
    this.onZoom();
  }

  /** In the mechanism's plane. */
  pointAt({ clientX, clientY }: MouseEvent): Point {
    const [{ x, y, width, height }, pixel = 1] = [this.stage.getBoundingClientRect(), this.pixel];
    return [this.centre[0] + (clientX - x - width / 2) * pixel, this.centre[1] - (clientY - y - height / 2) * pixel];
  }

  /** In pixels from the stage's top left corner. */
  onScreen([x, y]: Point): Point {
    const [[width, height], pixel = 1] = [this.size(), this.pixel];
    return [width / 2 + (x - this.centre[0]) / pixel, height / 2 - (y - this.centre[1]) / pixel];
  }

  size(): Point {
    const { width, height } = this.stage.getBoundingClientRect();
    return [Math.max(width, 1), Math.max(height, 1)];
  }

  private pixelToFit([[left, bottom], [right, top]]: Paper["extent"]): number {
    const [width, height] = this.size();
    const room = (length: number): number => Math.max(length - 2 * MARGIN, length / 2);
    return Math.max((right - left) / room(width), (top - bottom) / room(height)) || (this.drawing?.paper.pixel ?? 1);
  }

  private apply(): void {
    if (this.drawing === undefined || this.pixel === undefined) return;
    const { svg, paper } = this.drawing;
    const [[x, y], [width, height], scale] = [this.onScreen(paper.topLeft), this.size(), this.pixel / paper.pixel];
    svg.setAttribute("viewBox", [-x, -y, width, height].map((length) => length * scale).join(" "));
    for (const listener of this.listeners) listener();
  }
}

/** A place of the drawing, given in its own pixels, in the mechanism's plane. */
export function inPlane([x, y]: Point, { topLeft, pixel }: Paper): Point {
  return [topLeft[0] + x * pixel, topLeft[1] - y * pixel];
}
