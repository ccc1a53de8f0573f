// The plot below the picture: which curves it has, and against what.

import type { Picture } from "../src/protocol";
import { create, element, offer, showDrawing } from "./dom";
import { ask, coalesced } from "./host";
import type { Player } from "./player";

const MOST_CURVES = 6;

export class Plots {
  private readonly place = element("plot", HTMLElement);
  private readonly menu = element("plotted", HTMLSelectElement);
  private readonly against = element("against", HTMLSelectElement);
  private readonly band = element("band", HTMLInputElement);
  /** They stay chosen while an edit takes them away. */
  private curves: string[] = [];
  private across = "";
  private picture: Picture | undefined;
  private version = 0;
  /** What the plot was last asked for. */
  private asked = "";

  /** The band takes a proof, so the curves come first. */
  private readonly redraw = coalesced(async (isWanted) => {
    const params = this.params();
    if (params === undefined) return;
    this.show(await ask("plot", { ...params, band: false }));
    if (!params.band || !isWanted()) return;
    const banded = await ask("plot", params);
    if (isWanted()) this.show(banded, true);
  });

  constructor(private readonly player: Player) {
    this.menu.addEventListener("change", () => {
      if (this.menu.value !== "") this.curves = [...new Set([...this.curves, this.menu.value])].slice(-MOST_CURVES);
      this.menu.value = "";
      this.refresh();
    });
    this.against.addEventListener("change", () => {
      this.across = this.against.value;
      this.refresh();
    });
    this.band.addEventListener("change", () => this.refresh());
  }

  follow(picture: Picture, version: number): void {
    [this.picture, this.version] = [picture, version];
    if (picture.travel !== null) {
      const { plottable, drive } = picture.travel;
      const options = (names: string[]): HTMLOptionElement[] =>
        [...new Set(names)].map((name) => new Option(name, name));
      offer(this.menu, [new Option("Plot…", ""), ...options(plottable)], "");
      offer(
        this.against,
        [new Option(drive, ""), ...options([...plottable, this.across].filter(Boolean))],
        this.across,
      );
    }
    element("band-choice", HTMLElement).hidden = !picture.hasTolerances;
    this.refresh();
  }

  /** For another document. */
  forget(): void {
    [this.curves, this.across, this.picture, this.asked] = [[], "", undefined, ""];
    offer(this.menu, [new Option("Plot…", "")], "");
    this.refresh();
  }

  /** `undefined` if there is nothing to plot. The curves do not depend on where their own drive is. */
  private params(): Parameters<typeof ask<"plot">>[1] | undefined {
    const drive = this.picture?.travel?.drive;
    if (this.picture === undefined || drive === undefined || this.curves.length === 0) return undefined;
    const band = this.picture.hasTolerances && this.band.checked && this.across === "";
    const pose = this.picture.pose.filter((moved) => moved.drive !== drive);
    return { curves: this.curves, against: this.across || undefined, drive, pose, band };
  }

  private refresh(): void {
    const params = this.params();
    const wanted = JSON.stringify([this.version, this.curves, params]);
    if (wanted === this.asked) return;
    this.asked = wanted;
    element("plotting", HTMLElement).hidden = this.curves.length === 0;
    this.band.disabled = this.across !== "";
    const chips = element("curves", HTMLElement);
    if (chips.dataset.curves !== this.curves.join("\n"))
      chips.replaceChildren(...this.curves.map((curve) => this.chip(curve)));
    chips.dataset.curves = this.curves.join("\n");
    if (params === undefined) this.say("Nothing moves, so there is nothing to plot.");
    else this.redraw();
  }

  private chip(curve: string): HTMLElement {
    const chip = create("button", {
      className: "chip",
      textContent: `${curve} ×`,
      ariaLabel: `Remove the curve ${curve}`,
    });
    chip.addEventListener("click", () => {
      this.curves = this.curves.filter((other) => other !== curve);
      this.menu.focus();
      this.refresh();
    });
    return chip;
  }

  private show(svg: string | null, wantsBand = false): void {
    if (svg === null) {
      this.say("There is no value to plot.");
      return;
    }
    if (this.params() === undefined) return;
    const lacksBand = wantsBand && !showDrawing(this.place, svg)?.querySelector(".band");
    if (!wantsBand) showDrawing(this.place, svg);
    if (lacksBand) this.place.append(create("figcaption", { textContent: "No bounds were proved for all parts." }));
    this.place.style.minHeight = "";
    this.player.setClocks();
  }

  /** In the room of the plot that it replaces, so that the picture does not jump. */
  private say(text: string): void {
    this.place.style.minHeight = `${this.place.offsetHeight}px`;
    this.place.textContent = text;
  }
}
