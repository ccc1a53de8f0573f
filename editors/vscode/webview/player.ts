// The pose on view: a scrubber for each drive, and play and pause.
//
// A picture runs through one drive's travel in one second of its own animation, so that drive moves at once by setting the
// clock. The server then draws the exact pose, with all that holds only there.

import type { DriveValue, Picture, Travel } from "../src/protocol";
import { clamp, element, keepChildren } from "./dom";
import { Scrubber, roundValue, shareOf } from "./scrubber";

const SECONDS_A_TURN = 4;
const TURNS: Record<string, number> = { deg: 360, rad: 2 * Math.PI, rev: 1 };

export class Player {
  /** The one that was moved last. */
  drive: string | undefined;
  /** From 0 to 1 along the picture's travel. */
  share = 0;
  /** What the user has chosen. It is kept while an edit takes that pose away, and comes back with it. */
  private readonly chosen = new Map<string, number>();
  /** What is on view. A drive that is left out is at its start. */
  private shown = new Map<string, number>();
  private travel: Travel | null = null;
  private scrubbers = new Map<string, Scrubber>();
  private way = 1;
  private frame: number | undefined;
  private readonly button = element("play", HTMLButtonElement);

  /** `onRest` is told when the user has chosen a pose, but not of those passed while playing. */
  constructor(private readonly onRest: () => void) {
    this.button.addEventListener("click", () => this.toggle());
    element("reset", HTMLButtonElement).addEventListener("click", () => this.reset());
  }

  pose(): DriveValue[] {
    return [...this.chosen].map(([drive, value]) => ({ drive, value }));
  }

  /** `isLatest` says that the picture was asked for after the last choice. */
  load({ travel, reaches, pose }: Picture, isLatest: boolean): void {
    this.travel = travel;
    const scrubbers = reaches.map((reach) => {
      const scrubber =
        this.scrubbers.get(reach.drive) ?? new Scrubber(reach, (value) => this.choose(reach.drive, value));
      scrubber.load(reach);
      return [reach.drive, scrubber] as const;
    });
    // The controls of a mechanism that is jammed for now stay in their place, or the view would jump.
    const controls = element("controls", HTMLElement);
    if (travel !== null) {
      this.scrubbers = new Map(scrubbers);
      keepChildren(
        element("scrubbers", HTMLElement),
        scrubbers.map(([, scrubber]) => scrubber.row),
      );
      controls.hidden = false;
    }
    controls.inert = travel === null;
    if (isLatest && this.frame === undefined) {
      this.shown = new Map(pose.map(({ drive, value }) => [drive, value]));
      document.body.classList.remove("moving");
    }
    this.show();
  }

  /** For another document. */
  forget(): void {
    [this.drive, this.travel, element("controls", HTMLElement).hidden] = [undefined, null, true];
    this.reset();
  }

  /** Moves the picture's drive to a round value there. */
  seek(share: number): void {
    if (this.travel) this.choose(this.travel.drive, roundValue(this.travel, share));
  }

  toggle(): void {
    if (this.frame === undefined) this.advance(performance.now());
    else this.seek(this.share);
  }

  /** Sets the clock of the picture and of the plot. At exactly one second an animation would start again. */
  setClocks(): void {
    const drawings = document.querySelectorAll<SVGSVGElement>("#stage svg, #plot svg");
    for (const drawing of drawings) drawing.setCurrentTime(Math.min(this.share, 0.999999));
  }

  private reset(): void {
    this.chosen.clear();
    this.shown.clear();
    this.rest();
  }

  private choose(drive: string, value: number): void {
    this.drive = drive;
    this.chosen.set(drive, value);
    this.shown.set(drive, value);
    this.rest();
  }

  private rest(): void {
    if (this.frame !== undefined) cancelAnimationFrame(this.frame);
    this.frame = undefined;
    this.button.textContent = "Play";
    document.body.classList.add("moving");
    this.show();
    this.onRest();
  }

  private advance(last: number): void {
    this.button.textContent = "Pause";
    document.body.classList.add("moving");
    this.frame = requestAnimationFrame((now) => {
      const travel = this.travel;
      if (travel !== null) {
        const turns = Math.abs(travel.to - travel.from) / (TURNS[travel.unit] ?? Infinity);
        const share =
          this.share + (this.way * clamp(now - last, 0, 100)) / (1000 * SECONDS_A_TURN * Math.max(turns, 0.75));
        if (!travel.isCycle && (share > 1 || share < 0)) this.way = -this.way;
        const next = travel.isCycle ? (share + 1) % 1 : clamp(share, 0, 1);
        this.shown.set(travel.drive, travel.from + next * (travel.to - travel.from));
        this.show();
      }
      this.advance(now);
    });
  }

  private show(): void {
    for (const [drive, scrubber] of this.scrubbers) scrubber.show(this.shown.get(drive));
    if (this.travel) this.share = shareOf(this.travel, this.shown.get(this.travel.drive) ?? this.travel.start);
    this.setClocks();
  }
}
