// Dragging a part: the mechanism follows along the path of one of its points.

import type { Picture, Point } from "../src/protocol";
import { clamp } from "./dom";
import { inPlane } from "./viewport";

/** Of these points, or of all if none is given, the path of the moving one that is nearest to the pointer. */
export function grabbedPath(
  { travel, paper }: Picture,
  points: number[],
  share: number,
  pointer: Point,
): Point[] | undefined {
  const paths = (travel?.paths ?? []).filter((_, point) => points.length === 0 || points.includes(point));
  const moving = paths
    .filter((path) => path.some((at) => distance(at, path[0]) > 1))
    .map((path) => path.map((at) => inPlane(at, paper)));
  const away = (path: Point[]): number => distance(pointer, path[Math.round(share * (path.length - 1))]);
  return moving.sort((first, second) => away(first) - away(second))[0];
}

/** The share of the travel that brings the point nearest to the pointer. It gets there from `share` without a jump. */
export function followed(path: Point[], isCycle: boolean, share: number, pointer: Point): number {
  const steps = path.length - 1;
  const onStep = (step: number): { share: number; gap: number } => {
    const index = isCycle ? ((step % steps) + steps) % steps : clamp(step, 0, steps - 1);
    const [[x, y], [nextX, nextY]] = [path[index] ?? pointer, path[index + 1] ?? pointer];
    const [run, rise] = [nextX - x, nextY - y];
    const along = clamp(((pointer[0] - x) * run + (pointer[1] - y) * rise) / (run * run + rise * rise) || 0, 0, 1);
    return { share: (index + along) / steps, gap: distance(pointer, [x + along * run, y + along * rise]) };
  };
  let step = Math.min(Math.floor(share * steps), steps - 1);
  for (;;) {
    const nearer = [1, -1, 3, -3].find((by) => onStep(step + by).gap < onStep(step).gap);
    if (nearer === undefined) return onStep(step).share;
    step += nearer;
  }
}

function distance(from: Point, to: Point | undefined): number {
  return to ? Math.hypot(to[0] - from[0], to[1] - from[1]) : Infinity;
}
