// What the server, the extension and the preview's page say to one another. docs/editors.md lists the server's part.

export type Point = [number, number];

export interface Range {
  start: { line: number; character: number };
  end: { line: number; character: number };
}

export interface Preview {
  picture: Picture | null;
  error: { message: string; range: Range } | null;
}

export interface Picture {
  svg: string;
  parts: Part[];
  drives: string[];
  travel: Travel | null;
}

export interface Part {
  name: string;
  range: Range;
  points: number[];
}

export interface Travel {
  drive: string;
  unit: string;
  from: number;
  to: number;
  start: number;
  isCycle: boolean;
  limits: number[];
  changePoints: number[];
  paths: Point[][];
  plottable: string[];
  plot: string | null;
}

export interface Pose {
  drive: string;
  value: number;
}

export interface Choice {
  drive?: string;
  plot?: string;
}

export interface ToPage {
  document: string;
  preview: Preview;
  choice: Choice;
}

export type FromPage =
  { kind: "choose"; choice: Choice } | { kind: "pose"; pose: Pose | null } | { kind: "reveal"; range: Range };
