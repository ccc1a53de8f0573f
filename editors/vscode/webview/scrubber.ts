// One drive's scrubber, with its marks and its value.

import type { Reach } from "../src/protocol";
import { clamp, create } from "./dom";

const STEPS: Record<string, number> = {
  ArrowRight: 1,
  ArrowUp: 1,
  ArrowLeft: -1,
  ArrowDown: -1,
  PageUp: 10,
  PageDown: -10,
};

export class Scrubber {
  private readonly input = create("input", { type: "range", min: "0", max: "1", step: "any", className: "scrubber" });
  private readonly marks = create("div", { className: "marks" });
  private readonly output = create("output", { className: "value" });
  readonly row = create(
    "div",
    { className: "drive" },
    create("div", { className: "track" }, this.input, this.marks),
    this.output,
  );

  /** `onSeek` is told each value that the user chooses. */
  constructor(
    private reach: Reach,
    onSeek: (value: number) => void,
  ) {
    const seek = (share: number): void => onSeek(roundValue(this.reach, share));
    this.input.ariaLabel = reach.drive;
    this.input.addEventListener("input", () => seek(this.input.valueAsNumber));
    this.input.addEventListener("keydown", (event) => {
      const steps = STEPS[event.key];
      if (steps === undefined) return;
      event.preventDefault();
      const width = Math.abs(this.reach.to - this.reach.from);
      const step = 10 ** Math.floor(Math.log10(width / 20)) / (width >= 200 ? 10 : 1);
      seek(this.input.valueAsNumber + (steps * step) / width);
    });
  }

  load(reach: Reach): void {
    this.reach = reach;
    this.marks.replaceChildren(
      ...reach.limits.map((at) => mark(reach, at, "limit")),
      ...reach.changePoints.map((at) => mark(reach, at, "change point")),
    );
  }

  /** Without a value, the drive's start. */
  show(value = this.reach.start): void {
    this.input.valueAsNumber = shareOf(this.reach, value);
    this.output.value = this.input.ariaValueText = described(this.reach, value);
  }
}

/** From 0 to 1 along the travel. */
export function shareOf({ from, to }: Reach, value: number): number {
  return clamp((value - from) / (to - from), 0, 1);
}

/** A round one, since the hints name it. */
export function roundValue(reach: Reach, share: number): number {
  const exact = reach.from + share * (reach.to - reach.from);
  return clamp(share <= 0 || share >= 1 ? exact : Number(exact.toFixed(decimalsFor(reach))), reach.from, reach.to);
}

/** For about a thousand steps or more. */
function decimalsFor({ from, to }: Reach): number {
  return clamp(3 - Math.floor(Math.log10(Math.abs(to - from))), 0, 20);
}

function described(reach: Reach, value: number): string {
  return `${reach.drive} = ${value.toFixed(decimalsFor(reach))}${reach.unit === "deg" ? "°" : ` ${reach.unit}`}`;
}

function mark(reach: Reach, value: number, kind: string): HTMLElement {
  const title = `${kind} at ${described(reach, value)}`;
  const tick = create("span", { className: kind.replace(" ", "-"), role: "img", title, ariaLabel: title });
  tick.style.left = `${100 * shareOf(reach, value)}%`;
  return tick;
}
