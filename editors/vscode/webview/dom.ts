export function element<T extends HTMLElement>(id: string, kind: new () => T): T {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) throw new Error(`the page has no #${id}`);
  return found;
}

export function create<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]>,
  ...children: Node[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** As `replaceChildren`, but those that stay are not taken out, and so keep the focus and the pointer. */
export function keepChildren(parent: HTMLElement, children: HTMLElement[]): void {
  const wanted = new Set<Element>(children);
  for (const child of [...parent.children]) if (!wanted.has(child)) child.remove();
  children.forEach((child, index) => {
    if (parent.children[index] !== child) parent.insertBefore(child, parent.children[index] ?? null);
  });
}

/** Between a message's backticks stands the file's own text. All of it stays text. */
export function showMessage(place: HTMLElement, message: string): HTMLElement {
  const parts = message.split(/`([^`]*)`/);
  place.replaceChildren(
    ...parts.map((textContent, index) => (index % 2 ? create("code", { textContent }) : textContent)),
  );
  return place;
}

/** In pixels; a shorter drag is a click. */
const SLIP = 4;

/** Follows a press until it ends, as a drag or as a click. `holder` must outlast any redraw. */
export function trackPointer(
  holder: HTMLElement,
  down: PointerEvent,
  onMove: (event: PointerEvent, last: PointerEvent) => void,
  onClick?: () => void,
): void {
  const drag = new AbortController();
  let last = down;
  const move = (event: PointerEvent): void => {
    if (last === down && Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) < SLIP) return;
    onMove(event, last);
    last = event;
  };
  const end = (event: PointerEvent): void => {
    drag.abort();
    if (event.type === "pointerup" && last === down) onClick?.();
  };
  holder.setPointerCapture(down.pointerId);
  holder.addEventListener("pointermove", move, { signal: drag.signal });
  holder.addEventListener("pointerup", end, { signal: drag.signal });
  holder.addEventListener("pointercancel", end, { signal: drag.signal });
}

/** Puts a drawing into its place, by default with its animation paused. */
export function showDrawing(place: HTMLElement, markup: string, moves = false): SVGSVGElement | undefined {
  const svg = new DOMParser().parseFromString(markup, "image/svg+xml").documentElement;
  if (!(svg instanceof SVGSVGElement)) return undefined;
  // It would pop up wherever the pointer rests.
  svg.querySelector("title")?.remove();
  place.replaceChildren(svg);
  if (!moves) svg.pauseAnimations();
  return svg;
}

export function offer(select: HTMLSelectElement, options: HTMLOptionElement[], chosen: string): void {
  const values = (all: Iterable<HTMLOptionElement>): string => [...all].map((option) => option.value).join("\n");
  if (values(select.options) !== values(options)) select.replaceChildren(...options);
  select.value = chosen;
  select.selectedIndex = Math.max(select.selectedIndex, 0);
}

export function clamp(value: number, first: number, second: number): number {
  return Math.min(Math.max(value, Math.min(first, second)), Math.max(first, second));
}
