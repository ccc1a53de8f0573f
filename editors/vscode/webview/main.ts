// The preview's page. It computes nothing about the mechanism: the server draws it, and works out each edit.

import type { Point, Preview } from "../src/protocol";
import { Backdrop } from "./backdrop";
import { Banners } from "./banners";
import { followSearches } from "./designs";
import { element, offer } from "./dom";
import { Handles } from "./handles";
import { ask, beginGesture, coalesced, on, send } from "./host";
import { Player } from "./player";
import { Plots } from "./plots";
import { Sliders } from "./sliders";
import { Stage } from "./stage";

const MODE_KEYS: Record<string, string> = { m: "move", e: "edit", t: "target" };

/** That of the text on view. */
let version = 0;
/** Counts the documents, so that an answer about the one before is dropped. */
let documents = 0;

const redraw = coalesced(async (isLatest) => {
  const [asked, handles] = [documents, mode() !== "move"];
  const params = { drive: player.drive, pose: player.pose(), layers: layers(), pixel: stage.viewport.pixel, handles };
  const preview = await ask("preview", params).catch((error: unknown) => {
    banners.failed(error instanceof Error ? error.message : "");
    return null;
  });
  if (preview === null) banners.failed("The server does not have this file.");
  else if (asked === documents) show(preview, isLatest());
});

const banners = new Banners();
const notice = (text: string): void => banners.notice(text);
const player = new Player(redraw);
const stage = new Stage(player, redraw, addRow);
const handles = new Handles(stage.viewport, notice);
const backdrop = new Backdrop(stage.viewport, notice);
const [sliders, plots] = [new Sliders(), new Plots(player)];
const target = element("target", HTMLSelectElement);

function mode(): string {
  return document.querySelector<HTMLInputElement>("#modes :checked")?.value ?? "move";
}

function layers(): string[] {
  return [...document.querySelectorAll<HTMLInputElement>("#layers :checked")].map((box) => box.value);
}

function show(preview: Preview, isLatest: boolean): void {
  const picture = preview.picture;
  version = preview.version;
  // While the text is broken, the last good picture of it stays.
  banners.show(preview, picture === null && stage.hasPicture());
  sliders.follow(version, picture?.hasTolerances ?? false);
  handles.show(picture?.handles ?? [], version);
  if (picture === null) return;

  stage.show(picture);
  player.load(picture, isLatest);
  plots.follow(picture, version);
  offer(
    target,
    picture.targets.map((name) => new Option(name, name)),
    target.value,
  );
  element("target-choice", HTMLElement).hidden = picture.targets.length < 2;
  // The hints show the very pose that is drawn.
  send({ kind: "pose", pose: picture.pose });
}

/** Returns whether a click at this place is meant for that. */
function addRow(at: Point): boolean {
  if (mode() !== "target") return false;
  beginGesture(version)({ kind: "addRow", target: target.value || undefined, at, pixel: stage.viewport.pixel ?? 1 });
  return true;
}

function applyChoices(): void {
  document.body.dataset.mode = mode();
  document.body.classList.toggle("without-paths", !layers().includes("paths"));
  element("sketching", HTMLElement).hidden = mode() !== "target";
  redraw();
}

function type(event: KeyboardEvent): void {
  const key = event.key.toLowerCase();
  if (event.target instanceof HTMLSelectElement || (event.target as Element).matches("[type=number]")) return;
  if ((event.ctrlKey || event.metaKey) && (key === "z" || key === "y")) {
    // Or else the editor would take it for the page's own history.
    event.stopPropagation();
    event.preventDefault();
    handles.endNudging();
    send({ kind: "act", action: key === "y" || event.shiftKey ? "redo" : "undo" });
  } else if (key === "escape") {
    element("layers", HTMLDetailsElement).open = false;
  } else if (key in MODE_KEYS && !event.ctrlKey && !event.metaKey && !event.altKey) {
    document.querySelector<HTMLElement>(`#modes [value=${MODE_KEYS[key] ?? ""}]`)?.click();
  }
}

on("document", () => {
  documents += 1;
  for (const part of [banners, stage, player, sliders, plots]) part.forget();
  backdrop.setShown(false);
  applyChoices();
});
on("analysed", redraw);
on("stale", ({ cause }) => banners.stale(cause));
on("focus", () => window.focus());
on("notice", ({ text }) => notice(text));
followSearches();
for (const id of ["modes", "layers"]) element(id, HTMLElement).addEventListener("change", applyChoices);
element("fit", HTMLButtonElement).addEventListener("click", () => stage.viewport.fit());
element("view", HTMLElement).addEventListener(
  "pointerdown",
  () => (element("layers", HTMLDetailsElement).open = false),
);
document.addEventListener("keydown", type);
send({ kind: "ready" });
