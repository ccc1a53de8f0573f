export function element<T extends HTMLElement>(id: string, kind: new () => T): T {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) throw new Error(`the page has no #${id}`);
  return found;
}

/** Puts a drawing into its place, with its animation paused. */
export function showDrawing(place: HTMLElement, markup: string): SVGSVGElement | undefined {
  const svg = new DOMParser().parseFromString(markup, "image/svg+xml").documentElement;
  if (!(svg instanceof SVGSVGElement)) return undefined;
  // It would pop up wherever the pointer rests.
  svg.querySelector("title")?.remove();
  place.replaceChildren(svg);
  svg.pauseAnimations();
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
