// A search's progress, and the designs that it found, each in motion above its figures.

import type { Design, Search } from "../src/protocol";
import { create, element, showDrawing, showMessage } from "./dom";
import { on, send } from "./host";

export function followSearches(): void {
  element("find", HTMLButtonElement).addEventListener("click", () => send({ kind: "act", action: "find" }));
  element("close-search", HTMLButtonElement).addEventListener("click", () => send({ kind: "act", action: "cancel" }));
  on("search", ({ search }) => show(search));
}

function show(search: Search): void {
  element("search", HTMLElement).hidden = search.state === "closed";
  element("searching", HTMLProgressElement).hidden = search.state !== "running";
  element("close-search", HTMLButtonElement).textContent = search.state === "running" ? "Cancel" : "Close";
  element("designs", HTMLElement).replaceChildren(...(search.state === "done" ? search.designs.map(card) : []));
  const status = element("search-status", HTMLElement);
  if (search.state === "running") showMessage(status, search.message);
  else if (search.state === "done")
    showMessage(status, search.refusal ?? "Each design passes the check. Click one to apply it.");
}

function card({ svg, facts, remarks }: Design, index: number): HTMLElement {
  const picture = create("div", { className: "thumbnail" });
  const fact = ([name, value]: [string, string]): HTMLElement =>
    create(
      "span",
      { className: "fact" },
      create("span", { textContent: name }),
      create("span", { textContent: value }),
    );
  const remark = (text: string): HTMLElement => showMessage(create("span", { className: "hint" }), text);
  const button = create(
    "button",
    { className: "design", ariaLabel: `Apply design ${index + 1}` },
    picture,
    ...facts.map(fact),
    ...remarks.map(remark),
  );
  button.addEventListener("click", () => send({ kind: "apply", design: index }));
  if (svg !== null) showDrawing(picture, svg, !matchMedia("(prefers-reduced-motion)").matches);
  return button;
}
