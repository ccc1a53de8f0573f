// What the server, the extension and the preview's page say to one another. docs/editors.md lists the server's part.

export type Point = [number, number];

export interface Range {
  start: { line: number; character: number };
  end: { line: number; character: number };
}

export interface DriveValue {
  drive: string;
  value: number;
}

export interface Preview {
  version: number;
  picture: Picture | null;
  error: { message: string; range: Range } | null;
}

export interface Picture {
  svg: string;
  parts: Part[];
  travel: Travel | null;
  reaches: Reach[];
  pose: DriveValue[];
  paper: Paper;
  handles: Handle[];
  targets: string[];
  hasTolerances: boolean;
}

export interface Part {
  name: string;
  range: Range;
  points: number[];
}

export interface Reach {
  drive: string;
  unit: string;
  from: number;
  to: number;
  start: number;
  isCycle: boolean;
  limits: number[];
  changePoints: number[];
}

export interface Travel extends Reach {
  paths: Point[][];
  plottable: string[];
}

export interface Paper {
  topLeft: Point;
  pixel: number;
  extent: [Point, Point];
  unit: string;
}

export interface Handle {
  name: string;
  kind: "pivot" | "drawnJoint" | "joint" | "point" | "corner" | "row";
  at: Point;
  range: Range;
  refusal: string | null;
}

export interface Scale {
  from: number;
  to: number;
  step: number;
}

export interface Slider {
  name: string;
  range: Range;
  value: number;
  unit: string;
  scale: Scale;
}

export interface Verdict {
  severity: "pass" | "warning" | "error";
  code: string | null;
}

export type Gesture =
  | { kind: "drag"; handle: string; to: Point; pixel: number }
  | { kind: "addRow"; target?: string; at: Point; pixel: number }
  | { kind: "slide"; slider: string; value: number }
  | { kind: "replace"; text: string };

export interface Design {
  svg: string | null;
  facts: [string, string][];
  remarks: string[];
  source: string;
}

/** The server's requests that the page may make, each without its document. */
export interface Questions {
  preview: {
    params: { drive?: string; pose: DriveValue[]; layers: string[]; pixel?: number; handles: boolean };
    result: Preview;
  };
  plot: {
    params: { curves: string[]; against?: string; drive?: string; pose: DriveValue[]; band: boolean };
    result: string | null;
  };
  sliders: { params: object; result: Slider[] };
  track: { params: { slider: string; scale: Scale }; result: (Verdict | null)[] };
}

export type Search =
  | { state: "running"; message: string }
  | { state: "done"; designs: Design[]; refusal: string | null }
  | { state: "closed" };

export type ToPage =
  /** The panel has turned to another document, or the page has just loaded. */
  | { kind: "document" }
  | { kind: "analysed" }
  /** What is shown may no longer be that of the text. */
  | { kind: "stale"; cause: string }
  | { kind: "focus" }
  /** Without a result if the request failed. */
  | { kind: "answer"; id: number; result?: unknown; failure?: string }
  | { kind: "notice"; text: string }
  | { kind: "search"; search: Search }
  | { kind: "backdrop"; url: string };

export type FromPage =
  | { kind: "ready" }
  | { kind: "ask"; id: number; question: keyof Questions; params: object }
  | { kind: "pose"; pose: DriveValue[] }
  | { kind: "reveal"; range: Range }
  /** All steps with one `id` are one edit. `version` is that of the text which the user saw when it began. */
  | { kind: "gesture"; id: number; version: number; gesture: Gesture }
  | { kind: "apply"; design: number }
  | { kind: "act"; action: "find" | "cancel" | "backdrop" | "undo" | "redo" };
