// The place in the travel: play, pause and the scrubber. Each drawing runs through the travel in one second of its own
// animation, so showing a pose is setting its clock.

import type { Pose, Travel } from "../src/protocol";
import { clamp, element } from "./dom";

const SECONDS_A_TURN = 4;

export class Player {
  /** From 0 to 1 along the travel. */
  share = 0;
  private travel: Travel | null = null;
  /** `null` at the start pose, which then follows the text. */
  private pose: Pose | null = null;
  private way = 1;
  private frame: number | undefined;
  private readonly button = element("play", HTMLButtonElement);
  private readonly scrubber = element("scrubber", HTMLInputElement);

  /** `onRest` is told each pose that the user has chosen, but not those passed while playing. */
  constructor(private readonly onRest: (pose: Pose | null) => void) {
    this.button.addEventListener("click", () => this.toggle());
    element("reset", HTMLButtonElement).addEventListener("click", () => this.reset());
    this.scrubber.addEventListener("input", () => this.seek(this.scrubber.valueAsNumber));
    this.scrubber.addEventListener("keydown", (event) => {
      const steps = { ArrowRight: 1, ArrowUp: 1, ArrowLeft: -1, ArrowDown: -1, PageUp: 10, PageDown: -10 }[event.key];
      if (steps === undefined || this.travel === null) return;
      event.preventDefault();
      const width = Math.abs(this.travel.to - this.travel.from);
      this.seek(this.share + (steps * 10 ** Math.floor(Math.log10(width / 20))) / width / (width >= 200 ? 10 : 1));
    });
  }

  /** Stays at the chosen pose if the new travel has it. */
  load(travel: Travel | null): void {
    const pose = this.pose;
    this.travel = travel;
    element("controls", HTMLElement).hidden = travel === null;
    if (travel === null) return;
    const marks = [
      ...travel.limits.map((at) => mark(travel, at, "limit")),
      ...travel.changePoints.map((at) => mark(travel, at, "change point")),
    ];
    element("marks", HTMLElement).replaceChildren(...marks);
    this.scrubber.ariaLabel = travel.drive;
    if (pose?.drive === travel.drive && clamp(pose.value, travel.from, travel.to) === pose.value) this.show(pose.value);
    else this.reset();
  }

  reset(): void {
    this.stop();
    this.pose = null;
    if (this.travel) this.show(this.travel.start);
    this.onRest(null);
  }

  /** To a round value there, since the hints name it. */
  seek(share: number): void {
    const travel = this.travel;
    if (travel === null) return;
    this.stop();
    const exact = travel.from + share * (travel.to - travel.from);
    const round = share <= 0 || share >= 1 ? exact : Number(exact.toFixed(decimalsFor(travel)));
    this.move(travel, clamp(round, travel.from, travel.to));
    this.onRest(this.pose);
  }

  toggle(): void {
    if (this.frame === undefined) this.advance(performance.now());
    else this.seek(this.share);
  }

  private advance(last: number): void {
    this.button.textContent = "Pause";
    this.frame = requestAnimationFrame((now) => {
      const travel = this.travel;
      if (travel !== null) {
        const turns =
          Math.abs(travel.to - travel.from) / ({ deg: 360, rad: 2 * Math.PI, rev: 1 }[travel.unit] ?? Infinity);
        const share =
          this.share + (this.way * clamp(now - last, 0, 100)) / (1000 * SECONDS_A_TURN * Math.max(turns, 0.75));
        if (!travel.isCycle && (share > 1 || share < 0)) this.way = -this.way;
        const next = travel.isCycle ? (share + 1) % 1 : share;
        this.move(travel, clamp(travel.from + next * (travel.to - travel.from), travel.from, travel.to));
      }
      this.advance(now);
    });
  }

  private stop(): void {
    if (this.frame !== undefined) cancelAnimationFrame(this.frame);
    this.frame = undefined;
    this.button.textContent = "Play";
  }

  private move(travel: Travel, value: number): void {
    this.pose = { drive: travel.drive, value };
    this.show(value);
  }

  private show(value: number): void {
    if (this.travel === null) return;
    this.scrubber.valueAsNumber = this.share = shareOf(this.travel, value);
    // At exactly one second an animation would start again.
    for (const drawing of document.querySelectorAll("svg")) drawing.setCurrentTime(Math.min(this.share, 0.999999));
    element("value", HTMLOutputElement).value = this.scrubber.ariaValueText = described(this.travel, value);
  }
}

function shareOf(travel: Travel, value: number): number {
  return clamp((value - travel.from) / (travel.to - travel.from), 0, 1);
}

/** For about a thousand steps or more. */
function decimalsFor(travel: Travel): number {
  return clamp(3 - Math.floor(Math.log10(Math.abs(travel.to - travel.from))), 0, 20);
}

function described(travel: Travel, value: number): string {
  return `${travel.drive} = ${value.toFixed(decimalsFor(travel))}${travel.unit === "deg" ? "°" : ` ${travel.unit}`}`;
}

function mark(travel: Travel, value: number, kind: string): HTMLElement {
  const tick = document.createElement("span");
  tick.className = kind.replace(" ", "-");
  tick.role = "img";
  tick.title = tick.ariaLabel = `${kind} at ${described(travel, value)}`;
  tick.style.left = `${100 * shareOf(travel, value)}%`;
  return tick;
}
