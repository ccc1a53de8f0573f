// A slider for each `let` and each length, on a track that is coloured by the checker's verdict.

import type { Gesture, Scale, Slider, Verdict } from "../src/protocol";
import { create, element, keepChildren } from "./dom";
import { ask, beginGesture, coalesced, send } from "./host";

const WORDS = { pass: "passes", warning: "has a warning", error: "has an error" };

class Row {
  readonly input = create("input", { type: "range" });
  private readonly name = create("button", { className: "name" });
  private readonly output = create("output", {});
  private readonly track = create("div", { className: "verdicts" });
  readonly element = create(
    "div",
    { className: "slider" },
    this.name,
    create("div", { className: "track" }, this.track, this.input),
    this.output,
  );
  /** It stays while it holds the value, or the track would move under the pointer. */
  scale: Scale;
  /** Takes the next step, while a gesture is under way. */
  step: ((gesture: Gesture) => void) | undefined;
  private verdicts: (Verdict | null)[] = [];

  constructor(
    public slider: Slider,
    version: () => number,
    onEnd: () => void,
  ) {
    this.scale = slider.scale;
    this.name.textContent = this.input.ariaLabel = slider.name;
    this.name.addEventListener("click", () => send({ kind: "reveal", range: this.slider.range }));
    this.input.addEventListener("input", () => {
      this.step ??= beginGesture(version());
      this.step({ kind: "slide", slider: slider.name, value: this.input.valueAsNumber });
      this.describe(this.input.valueAsNumber);
    });
    for (const ending of ["pointerup", "pointercancel", "keyup", "blur"]) {
      this.input.addEventListener(ending, () => {
        if (this.step === undefined) return;
        this.step = undefined;
        onEnd();
      });
    }
  }

  load(slider: Slider): void {
    const { from, to } = this.scale;
    if (this.step !== undefined) return;
    if (slider.value < from || slider.value > to || slider.unit !== this.slider.unit) this.scale = slider.scale;
    this.slider = slider;
    Object.assign(this.input, { min: this.scale.from, max: this.scale.to, step: this.scale.step });
    this.input.valueAsNumber = slider.value;
    this.describe(slider.value);
  }

  /** Until it is coloured again, the track is that of an older text. */
  fade(): void {
    this.track.classList.toggle("faded", this.step === undefined);
  }

  colour(verdicts: (Verdict | null)[]): void {
    this.verdicts = verdicts;
    this.track.classList.remove("faded");
    this.track.replaceChildren(
      ...verdicts.map((verdict) => create("span", { className: verdict?.severity ?? "unknown" })),
    );
    this.describe(this.step ? this.input.valueAsNumber : this.slider.value);
  }

  private describe(value: number): void {
    const steps = (value - this.scale.from) / this.scale.step;
    const verdict = Math.abs(steps - Math.round(steps)) < 1e-6 ? this.verdicts[Math.round(steps)] : undefined;
    this.output.value = `${value} ${this.slider.unit}`;
    const words = verdict ? `, ${WORDS[verdict.severity]} ${verdict.code ?? ""}` : "";
    this.input.title = this.input.ariaValueText = (this.output.value + words).trim();
  }
}

export class Sliders {
  private readonly place = element("sliders", HTMLElement);
  private readonly note = create("p", { className: "hint" });
  private rows = new Map<string, Row>();
  /** That of the newest picture, and that which the rows are of. */
  private version = 0;
  private loaded = 0;

  private readonly reload = coalesced(async () => {
    const version = this.version;
    const sliders = this.place.hidden ? null : await ask("sliders", {});
    if (sliders === null) return;
    this.loaded = version;
    const rowFor = (slider: Slider): Row =>
      this.rows.get(slider.name) ?? new Row(slider, () => this.loaded, this.reload);
    this.rows = new Map(sliders.map((slider) => [slider.name, rowFor(slider)]));
    for (const slider of sliders) this.rows.get(slider.name)?.load(slider);
    keepChildren(this.place, [...[...this.rows.values()].map((row) => row.element), this.note]);
    if (sliders.length === 0) this.note.textContent = "No let and no length is a plain number.";
    this.recolour();
  });

  /** One track after another, and none during a slide, which needs the server for itself. */
  private readonly recolour = coalesced(async (isWanted) => {
    const rows = [...this.rows.values()];
    for (const row of rows) {
      if (!isWanted() || this.place.hidden || rows.some((each) => each.step)) return;
      row.colour((await ask("track", { slider: row.slider.name, scale: row.scale })) ?? []);
    }
  });

  constructor() {
    const button = element("show-sliders", HTMLButtonElement);
    button.addEventListener("click", () => {
      this.place.hidden = !this.place.hidden;
      button.ariaPressed = String(!this.place.hidden);
      this.reload();
    });
  }

  /** There is a picture of this version of the text. */
  follow(version: number, hasTolerances: boolean): void {
    if (version === this.version) return;
    this.version = version;
    const parts = hasTolerances ? " with nominal parts" : "";
    this.note.textContent = `Green passes the check${parts}, yellow has a warning, and hatched red an error.`;
    for (const row of this.rows.values()) row.fade();
    this.reload();
  }

  /** For another document. */
  forget(): void {
    [this.rows, this.version] = [new Map<string, Row>(), 0];
  }
}
