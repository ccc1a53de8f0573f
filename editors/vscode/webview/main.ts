// The preview's page. It computes nothing about the mechanism: the server draws it.

import type { FromPage, Preview, ToPage } from "../src/protocol";
import { element, offer, showDrawing } from "./dom";
import { Player } from "./player";
import { Stage } from "./stage";

const editor = acquireVsCodeApi();
const send = (message: FromPage): void => editor.postMessage(message);

const player = new Player((pose) => send({ kind: "pose", pose }));
const stage = new Stage(player, (range) => send({ kind: "reveal", range }));
const [drive, plotted] = [element("drive", HTMLSelectElement), element("plotted", HTMLSelectElement)];
const [status, plot] = [element("status", HTMLButtonElement), element("plot", HTMLElement)];
let shownDocument: string | undefined;
let error: Preview["error"] = null;

function choose(): void {
  send({ kind: "choose", choice: { drive: drive.value, plot: plotted.value || undefined } });
}

function show({ document: uri, preview: { picture, error: newError }, choice }: ToPage): void {
  const isNew = uri !== shownDocument;
  // While the text is broken, the last good picture of it stays.
  const isStale = picture === null && !isNew && document.querySelector("#stage svg") !== null;
  [shownDocument, error] = [uri, newError];
  document.body.classList.toggle("stale", isStale);
  const note = isStale ? "Showing the last good picture. " : "";
  status.textContent = note + (error?.message ?? (picture ? "" : "There is nothing to draw yet."));
  status.hidden = status.textContent === "";
  status.disabled = error === null;
  if (isStale) return;

  const travel = picture?.travel ?? null;
  const options = (names: string[]): HTMLOptionElement[] => names.map((name) => new Option(name, name));
  offer(drive, options(picture?.drives ?? []), choice.drive ?? "");
  element("drives", HTMLElement).hidden = drive.length < 2;
  if (travel || isNew)
    offer(plotted, [new Option("nothing", ""), ...options(travel?.plottable ?? [])], choice.plot ?? "");
  if (travel?.plot) showDrawing(plot, travel.plot);
  else plot.textContent = travel && plotted.value ? `${plotted.value} has no value to plot.` : "";
  stage.show(picture);
  player.load(travel);
  if (isNew) {
    player.reset();
    stage.viewport.fit();
  }
}

drive.addEventListener("change", choose);
plotted.addEventListener("change", choose);
status.addEventListener("click", () => error && send({ kind: "reveal", range: error.range }));
element("fit", HTMLButtonElement).addEventListener("click", () => stage.viewport.fit());
element("paths", HTMLInputElement).addEventListener("change", () => document.body.classList.toggle("without-paths"));
window.addEventListener("message", (event: MessageEvent<ToPage>) => show(event.data));
choose();
