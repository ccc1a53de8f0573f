// One sitting at the editor, by keyboard and mouse. Each step goes on from the last.

import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import path from "node:path";
import { after, before, test } from "node:test";
import { ROOT, Workbench, expect, middle } from "./workbench.mjs";

const bench = new Workbench();
const [HANDLE, DRIVE] = [8, 11];
let page, keys, preview;

/** The clamp's angle at C, by the law of cosines. */
function gamma(handle, theta) {
  const diagonal = 12 ** 2 + 25 ** 2 - 2 * 12 * 25 * Math.cos((theta * Math.PI) / 180);
  return ((Math.acos((handle ** 2 + 15 ** 2 - diagonal) / (2 * handle * 15)) * 180) / Math.PI).toFixed(2);
}

const sees = (line, text) =>
  expect(
    () => bench.line(line),
    (found) => found.includes(text),
  );
const count = (locator, wanted) =>
  expect(
    () => locator.count(),
    (found) => Math.sign(found) === wanted,
  );
const value = () => preview.locator(".value").textContent();
const degrees = async () => Number(/-?[\d.]+/.exec(await value())[0]);

/** The middle of pin A, D, B or C on the screen. */
const pin = (name) => middle(preview.locator("#stage .pin").nth("ADBC".indexOf(name)));

/** In millimetres, with the ground link as the ruler. */
async function drawn(from, to) {
  const length = async (first, second) => {
    const [[x, y], [otherX, otherY]] = [await pin(first), await pin(second)];
    return Math.hypot(otherX - x, otherY - y);
  };
  return (25 * (await length(from, to))) / (await length("A", "D"));
}

before(async () => {
  bench.write("designs/clamp.linkage", readFileSync(path.join(ROOT, "examples/toggle_clamp.linkage"), "utf8"));
  await bench.start({ isTrusted: true, height: 860 });
  [page, keys, preview] = [bench.page, bench.page.keyboard, bench.webview()];
  await bench.open("clamp.linkage");
});

after(async () => {
  await page?.screenshot({ path: path.join(ROOT, "target/vscode/last.png") });
  await bench.stop();
});

test("typing a length changes the hints and moves the preview", async () => {
  await sees("query gamma", `= ${gamma(20, 90)}°`);
  await bench.command("Linkage: Open Preview to the Side");
  await expect(
    () => drawn("B", "C"),
    (length) => Math.abs(length - 20) < 0.1,
  );
  await bench.retype(HANDLE, 2, "22");
  await sees("query gamma", `= ${gamma(22, 90)}°`);
  await expect(
    () => drawn("B", "C"),
    (length) => Math.abs(length - 22) < 0.1,
  );
});

test("the preview keeps its last good picture while the file is broken", async () => {
  await bench.retype(HANDLE, 2, "");
  await expect(() => preview.locator("#status").textContent(), /last good picture.*ends too soon/);
  assert.ok(Math.abs((await drawn("B", "C")) - 22) < 0.1);
});

test("an infeasible triangle gets a squiggle and turns red, and a quick fix clears it", async () => {
  await keys.type("9");
  await expect(() => preview.locator("#status").textContent(), /^triangle B-C-D cannot close/);
  await count(page.locator(".squiggly-error"), 1);
  const stroke = await preview.locator("#stage .fault").evaluate((gap) => globalThis.getComputedStyle(gap).stroke);
  const [red, green, blue] = stroke.match(/\d+/g).map(Number);
  assert.ok(red > 2 * Math.max(green, blue), stroke);
  await expect(
    () => bench.line("query gamma"),
    (line) => !line.includes("°"),
  );
  await page.screenshot({ path: path.join(ROOT, "target/vscode/infeasible.png") });

  await keys.press("Control+.");
  await page.locator(".action-widget .focused", { hasText: "Set handle to 15 mm" }).waitFor();
  await keys.press("Enter");
  await count(page.locator(".squiggly-error"), 0);
  await sees("query gamma", `= ${gamma(15, 90)}°`);
  await count(preview.locator("#stage .fault"), 0);
  await bench.retype(HANDLE, 2, "20");
  await sees("query gamma", `= ${gamma(20, 90)}°`);
});

test("scrubbing by keyboard moves the hints, which say so", async () => {
  await expect(
    () => drawn("B", "C"),
    (length) => Math.abs(length - 20) < 0.1,
  );
  await preview.locator(".scrubber").focus();
  await keys.press("PageDown");
  await keys.press("ArrowLeft");
  await expect(value, /theta = 79\.00°/);
  await sees("query gamma", `= ${gamma(20, 79)}° (theta = 79°)`);
  await preview.getByRole("button", { name: "Start" }).press("Enter");
  await expect(() => bench.line("query gamma"), new RegExp(`= ${gamma(20, 90)}°\\s*$`));
});

test("it plays, and the crank follows a drag", async () => {
  await preview.locator("#stage").press("Space");
  await expect(degrees, (angle) => angle < 85);
  await preview.getByRole("button", { name: "Pause" }).click();
  await sees("link arm", `(theta = ${await degrees()}°)`);

  const [[x, y], grip] = [await pin("A"), await pin("B")];
  await page.mouse.move((x + grip[0]) / 2, (y + grip[1]) / 2);
  await page.mouse.down();
  await page.mouse.move(x + 100 * Math.cos(1.2), y - 100 * Math.sin(1.2), { steps: 5 });
  await page.mouse.up();
  await expect(degrees, (angle) => Math.abs(angle - (1.2 * 180) / Math.PI) < 1.5);
});

test("it pans and zooms, and a click on a link reveals its line", async () => {
  const [[left], [right]] = [await pin("A"), await pin("D")];
  await preview.locator("#stage").press("+");
  await keys.press("ArrowLeft");
  const [[newLeft], [newRight]] = [await pin("A"), await pin("D")];
  assert.ok(Math.abs((newRight - newLeft) / (right - left) - 1.25) < 0.01);
  await page.mouse.move(newLeft, 160);
  await page.mouse.down();
  await page.mouse.move(newLeft + 40, 160, { steps: 4 });
  await page.mouse.up();
  assert.ok(Math.abs((await pin("A"))[0] - newLeft - 40) < 1);
  await preview.getByRole("button", { name: "Fit" }).click();

  const [c, d] = [await pin("C"), await pin("D")];
  await page.mouse.click((c[0] + d[0]) / 2, (c[1] + d[1]) / 2);
  await expect(() => page.locator("#status\\.editor\\.selection").textContent(), /Ln 9,/);
  await preview.getByRole("button", { name: "Show the line of arm" }).press("Enter");
  await expect(() => page.locator("#status\\.editor\\.selection").textContent(), /Ln 7,/);
});

test("the scrubber marks the limits, and a query is plotted", async () => {
  await bench.retype(DRIVE, " from 60 to 90".length, "");
  await expect(() => preview.locator(".marks .limit").first().getAttribute("title"), /limit at theta = -139\.5°/);
  await preview.locator("#plotted").selectOption("gamma");
  await preview.locator("#plot .curve").first().waitFor();
});

test("the page follows the theme, and its policy stops an injected script and style", async () => {
  const outcome = await preview.locator("body").evaluate((body) => {
    const page = body.ownerDocument;
    body.append(Object.assign(page.createElement("script"), { textContent: "document.title = 'ran'" }));
    body.append(Object.assign(page.createElement("style"), { textContent: "body { display: none }" }));
    return [page.title, globalThis.getComputedStyle(body).display];
  });
  assert.deepEqual(outcome, ["", "flex"]);
  const ink = () =>
    preview.locator("#stage svg").evaluate((svg) => Number(/\d+/.exec(globalThis.getComputedStyle(svg).color)));
  assert.ok((await ink()) > 150);
  await bench.configure({ "workbench.colorTheme": "Default Light Modern", "linkage.hints.digits": 1 });
  await expect(ink, (red) => red < 100);
  await expect(() => bench.line("query gamma"), /= \d+\.\d°/);
  await page.screenshot({ path: path.join(ROOT, "target/vscode/light.png") });
  await bench.configure({});
});

test("a diagnostic's code leads to its manual", async () => {
  await bench.retype(HANDLE, 2, "9");
  await expect(() => preview.locator("#status").textContent(), /^triangle/);
  await count(page.locator(".squiggly-error"), 1);
  await bench.command("View: Focus Problems");
  await page.locator(".markers-panel a", { hasText: "infeasible-triangle" }).click();
  await bench.webview().getByText("cannot close in the start pose").waitFor();
  await bench.command("View: Close Editor");
  await bench.command("View: Toggle Panel Visibility");
  await bench.retype(HANDLE, 1, "20");
});

test("the commands explain, export and start a new mechanism", async () => {
  await bench.command("Linkage: Export", "Export");
  await bench.pick("CAD drawing");
  await expect(() => page.locator(".quick-input-box input").inputValue(), /clamp\.dxf$/);
  await keys.press("Enter");
  await expect(() => bench.notifications(), /Wrote clamp\.dxf, but the design has errors/);
  assert.ok(existsSync(path.join(bench.folder, "clamp.dxf")));

  await bench.command("Linkage: Explain");
  await bench
    .webview()
    .getByText(`gamma = ${gamma(20, 90)}°`)
    .last()
    .waitFor();
  await bench.command("View: Close Editor");

  await bench.retype(HANDLE, 0, "");
  await bench.command("Linkage: New Mechanism", "New mechanism");
  await bench.pick("four-bar");
  await sees("link crank", "∠ 60.00°");
  await expect(value, /theta = 60\.0°/);
  await preview.locator("#plotted").selectOption("rocker_angle");
  await preview.locator("#plot .curve").waitFor();
  await bench.command("Notifications: Clear All Notifications");
  await bench.command("View: Toggle Primary Side Bar Visibility");
  await bench.command("View: Reset Editor Group Sizes");
  await bench.command("View: Toggle Word Wrap");
  await preview.getByText("Edit", { exact: true }).click();
  await preview.getByRole("button", { name: "Sliders" }).click();
  await preview.locator(".slider").last().locator(".verdicts .pass").first().waitFor();
  await page.screenshot({ path: path.join(ROOT, "target/vscode/editor.png") });
});
