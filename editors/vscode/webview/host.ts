// The page's line to the extension, and through that to the server.

import type { FromPage, Gesture, Questions, ToPage } from "../src/protocol";

const editor = acquireVsCodeApi();
const unanswered = new Map<number, (answer: { result?: unknown; failure?: string }) => void>();
let lastId = 0;

export function send(message: FromPage): void {
  editor.postMessage(message);
}

export function on<Kind extends ToPage["kind"]>(
  kind: Kind,
  listen: (message: Extract<ToPage, { kind: Kind }>) => void,
): void {
  window.addEventListener("message", ({ data }: MessageEvent<ToPage>) => {
    if (data.kind === kind) listen(data as Extract<ToPage, { kind: Kind }>);
  });
}

/** Fails if the text changes first. The result is `null` if the server does not have the document. */
export function ask<Name extends keyof Questions>(
  question: Name,
  params: Questions[Name]["params"],
): Promise<Questions[Name]["result"] | null> {
  const id = ++lastId;
  send({ kind: "ask", id, question, params });
  return new Promise((resolve, reject) => {
    unanswered.set(id, ({ result, failure }) => {
      if (failure === undefined) resolve((result ?? null) as Questions[Name]["result"] | null);
      else reject(new Error(failure));
    });
  });
}

/** Returns what takes each step of a new gesture on this version of the text. */
export function beginGesture(version: number): (gesture: Gesture) => void {
  const id = ++lastId;
  return (gesture) => send({ kind: "gesture", id, version, gesture });
}

/** Runs `work` one at a time. Calls that come meanwhile make it run once more, and `isWanted` tells it of those. */
export function coalesced(work: (isWanted: () => boolean) => Promise<void>): () => void {
  let [calls, isBusy] = [0, false];
  const run = async (): Promise<void> => {
    isBusy = true;
    for (let done = 0; done !== calls;) {
      const call = (done = calls);
      // A request fails when the text has changed again, and then another call follows.
      await work(() => call === calls).catch(() => undefined);
    }
    isBusy = false;
  };
  return () => {
    calls += 1;
    if (!isBusy) void run();
  };
}

on("answer", (answer) => {
  unanswered.get(answer.id)?.(answer);
  unanswered.delete(answer.id);
});
