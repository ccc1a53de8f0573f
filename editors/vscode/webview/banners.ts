// What is said over the picture: the first error, that the picture is out of date, and why an edit was not made.

import type { Preview } from "../src/protocol";
import { element, showMessage } from "./dom";
import { send } from "./host";

/** In milliseconds. A new picture usually comes sooner than this, and a banner would only flicker. */
const PATIENCE = 400;
const NOTICE_TIME = 6000;

export class Banners {
  private readonly status = element("status", HTMLButtonElement);
  private readonly note = element("notice", HTMLElement);
  private error: Preview["error"] = null;
  private staleTimer: number | undefined;
  private noticeTimer: number | undefined;

  constructor() {
    this.status.addEventListener("click", () => this.error && send({ kind: "reveal", range: this.error.range }));
  }

  forget(): void {
    clearTimeout(this.staleTimer);
    this.staleTimer = undefined;
    this.say("", null, false);
  }

  /** `keepsOld` says that the last good picture stands in for a broken text. */
  show({ picture, error }: Preview, keepsOld: boolean): void {
    this.forget();
    const cause = error?.message ?? (picture ? "" : "There is nothing to draw yet.");
    this.say(keepsOld ? `Showing the last good picture. ${cause}` : cause, error, keepsOld);
  }

  /** Unless a new picture comes soon. */
  stale(cause: string): void {
    clearTimeout(this.staleTimer);
    this.staleTimer = setTimeout(() => this.say(`This picture is out of date. ${cause}`, null, true), PATIENCE);
  }

  /** As `stale`, if no cause has been given since the last picture. */
  failed(cause: string): void {
    if (this.staleTimer === undefined) this.stale(cause);
  }

  notice(text: string): void {
    showMessage(this.note, text);
    this.note.hidden = false;
    clearTimeout(this.noticeTimer);
    this.noticeTimer = setTimeout(() => (this.note.hidden = true), NOTICE_TIME);
  }

  private say(text: string, error: Preview["error"], isStale: boolean): void {
    this.error = error;
    showMessage(this.status, text);
    this.status.hidden = text === "";
    this.status.disabled = error === null;
    document.body.classList.toggle("stale", isStale);
  }
}
