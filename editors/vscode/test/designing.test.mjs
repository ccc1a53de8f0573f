// One sitting of designing in the preview. Each step goes on from the last. The screenshots are in target/vscode.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import path from "node:path";
import { after, before, test } from "node:test";
import { ROOT, Workbench, expect, middle } from "./workbench.mjs";

const DESIGN = `# A four-bar that carries P along a path.
units mm, deg
let throw = 4 cm +- 0.05

ground A = (0, 0)
ground D = (100, 0)
link crank(A, B) = throw
link coupler(B, C) = 120
link rocker(D, C) = 80
point P on coupler = (throw * 2, 30)
drive theta = angle(crank) at 90 from 0 to 360
branch C open

shape post on ground = polygon((140, 70), (160, 70), (150, 110))
load rocker = 5 N*m
query lift = stroke(y(P))
query gap = min(clearance(rocker, post))
assert min(transmission(C)) >= 20
`;
const [COUPLER, DRIVE, ASSERTION] = [8, 11, 18];

const bench = new Workbench();
let page, keys, preview;

const sees = (line, pattern) => expect(() => bench.line(line), pattern);
const handle = (name) => preview.getByRole("button", { name: `Move ${name}`, exact: true });
const status = () => preview.locator("#status").textContent();
const errors = (wanted) =>
  expect(
    () => page.locator(".squiggly-error").count(),
    (found) => Math.sign(found) === wanted,
  );
const shoot = (name) => page.screenshot({ path: path.join(ROOT, `target/vscode/${name}.png`) });
const lengthOf = async (link) => Number(/= (\d+\.?\d*)/.exec(await bench.line(`link ${link}`))[1]);

/** Where a place of the mechanism is on the screen, with the ground link of 100 mm as the ruler. */
async function ruler() {
  const [[x, y], [right]] = [await middle(handle("pivot A")), await middle(handle("pivot D"))];
  return ([along, up]) => [x + (along * (right - x)) / 100, y - (up * (right - x)) / 100];
}

/** From the preview, which then has the focus again and shows the old text. */
async function undo(line, pattern) {
  const drawing = await preview.locator("#stage svg").elementHandle();
  await keys.press("Control+Z");
  await sees(line, pattern);
  await expect(() => drawing.evaluate((svg) => !svg.isConnected && svg.ownerDocument.hasFocus()), Boolean);
}

async function layer(name, isOn) {
  await preview.locator("#layers summary").click();
  await preview.getByLabel(name).setChecked(isOn);
  await keys.press("Escape");
}

before(async () => {
  bench.write("designs/arm.linkage", DESIGN);
  bench.write("designs/robot.linkage", readFileSync(path.join(ROOT, "examples/five_bar_robot.linkage"), "utf8"));
  const sketch =
    '<svg xmlns="http://www.w3.org/2000/svg" width="200" height="100"><ellipse cx="100" cy="50" rx="90" ry="40" fill="tan"/></svg>';
  bench.write("designs/sketch.svg", sketch);
  await bench.start({ isTrusted: true, height: 860 });
  [page, keys, preview] = [bench.page, bench.page.keyboard, bench.webview()];
  // The same sitting in another theme gives a second set of screenshots.
  if (process.env.LINKAGE_THEME) await bench.configure(bench.theme());
  await bench.open("arm.linkage");
  await bench.command("View: Toggle Primary Side Bar Visibility");
  await bench.command("Linkage: Open Preview to the Side");
  await preview.locator("#stage .pin").first().waitFor();
});

after(async () => {
  await shoot("last-design");
  await bench.stop();
});

test("the text and the hints follow a dragged pivot, and one undo takes it back", async () => {
  await preview.getByText("Edit", { exact: true }).click();
  const [at, hint] = [await ruler(), await bench.line("link rocker")];
  await page.mouse.move(...at([100, 0]));
  await page.mouse.down();
  await page.mouse.move(...at([90, 10]), { steps: 6 });
  await sees("ground D", /\(90, 10\)/);
  await sees("link rocker", (line) => line.includes("∠") && line !== hint);
  await page.mouse.move(...at([110, -15]), { steps: 6 });
  await page.mouse.up();
  await sees("ground D", /\(110, -15\)/);
  // The view has not moved under the pointer.
  await expect(
    () => middle(handle("pivot D")),
    ([x, y]) => Math.hypot(x - at([110, -15])[0], y - at([110, -15])[1]) < 1.5,
  );
  await shoot("edit");

  await undo("ground D", /\(100, 0\)/);
  await page.locator(".tab:not(.dirty)", { hasText: /^arm\.linkage/ }).waitFor();
});

test("the keys move a joint in the let where its length stands, and a formula is left alone", async () => {
  await handle("joint B").focus();
  await keys.press("Shift+ArrowUp");
  await sees("let throw", /= [5-7]\.?\d* cm \+- 0\.05/);
  await undo("let throw", /= 4 cm/);

  await handle("point P").press("ArrowUp");
  await expect(() => preview.locator("#notice").textContent(), /^P stays where it is: throw \* 2 is a formula$/);
  assert.equal(await preview.locator("#notice code").count(), 2);
  assert.match(await bench.line("point P"), /\(throw \* 2, 30\)/);
});

test("a slider's track shows the jam before it is moved into it, and out again", async () => {
  await preview.getByRole("button", { name: "Sliders" }).click();
  const slider = preview.getByRole("slider", { name: "coupler" });
  const track = preview
    .locator(".slider", { has: preview.getByRole("slider", { name: "coupler" }) })
    .locator(".verdicts span");
  await expect(() => track.last().getAttribute("class"), /error/);
  await expect(() => slider.getAttribute("aria-valuetext"), /^120 mm, passes/);

  const { x, y, width, height } = await slider.boundingBox();
  await page.mouse.move(x + width / 2, y + height / 2);
  await page.mouse.down();
  await page.mouse.move(x + 0.8 * width, y + height / 2, { steps: 5 });
  await expect(
    () => lengthOf("coupler"),
    (length) => length > 150,
  );
  await errors(1);
  await expect(status, /the motion stops/);
  await shoot("sliders");
  await page.mouse.move(x + 0.4 * width, y + height / 2, { steps: 5 });
  await page.mouse.up();
  await expect(
    () => lengthOf("coupler"),
    (length) => length > 100 && length < 115,
  );
  await errors(0);

  await undo("link coupler", /= 120 /);
  await expect(() => slider.getAttribute("aria-valuetext"), /^120 mm/);
  await slider.press("ArrowRight");
  await sees("link coupler", /= 121 /);
  await undo("link coupler", /= 120 /);
  await preview.getByRole("button", { name: "Sliders" }).click();
});

test("a drive's summary ends within the editor's half of the screen", async () => {
  await sees("drive theta", /crank-rocker · turns fully …/);
  const hint = await expect(
    () => page.locator(".view-line span span", { hasText: "crank-rocker" }).boundingBox(),
    Boolean,
  );
  const editor = await page.locator(".editor-instance").first().boundingBox();
  assert.ok(hint.x + hint.width < editor.x + editor.width);
});

test("layers and plots show the pose on view, with the band of the tolerances", async () => {
  await preview.getByText("Move", { exact: true }).click();
  await preview.locator(".scrubber").focus();
  for (let press = 0; press < 4; press++) await keys.press("PageUp");
  await sees("link crank", /\(theta = 130°\)/);
  const layers = ["Lengths and angles", "Loads and reactions", "Velocities", "The other assembly"];
  for (const name of layers) await layer(name, true);
  for (const text of ["theta = 130°", "R(C)", "mm/deg", "(C)"])
    await preview.locator("#stage text", { hasText: text }).first().waitFor();
  await shoot("layers");
  for (const name of layers) await layer(name, false);

  await preview.locator("#plotted").selectOption("lift");
  await preview.locator("#plotted").selectOption("y(C)");
  await expect(
    () => preview.locator("#plot .band").count(),
    (bands) => bands === 2,
  );
  assert.equal(await preview.locator("#plot .dot").count(), 2);
  await shoot("plots");
  await preview.locator("#against").selectOption("x(P)");
  await preview.locator("#plot text", { hasText: "x(P) [mm]" }).waitFor();
  await preview.locator("#against").selectOption("theta");
  await preview.locator("#plot .band").first().waitFor();
});

test("typing keeps the pose, the plot and the view, also through a broken text", async () => {
  const pivot = () => middle(preview.locator("#stage .pin").first());
  const before = await pivot();
  await bench.retype(COUPLER, 3, "1");
  await expect(status, /cannot close/);
  await keys.type("3?");
  await expect(status, /last good picture/);
  assert.ok(!(await status()).includes("`"));
  await keys.press("Backspace");
  await keys.type("0");
  await sees("link coupler", /= 130 .*\(theta = 130°\)/);
  await expect(() => preview.locator(".value").textContent(), /130\.0°/);
  await preview.locator("#plot text", { hasText: "y(P)" }).waitFor();
  await expect(pivot, ([x, y]) => Math.hypot(x - before[0], y - before[1]) < 1);
  await bench.retype(COUPLER, 3, "120");
  await preview.getByRole("button", { name: "Remove the curve y(C)" }).click();
  await preview.getByRole("button", { name: "Remove the curve lift" }).click();
});

test("without a server the picture says that it is stale, and a new one gets the same pose", async () => {
  await bench.configure({ "linkage.server.path": "/no/such/linkage", ...bench.theme() });
  await expect(status, /out of date.*not running/);
  await bench.configure(bench.theme());
  await expect(() => preview.locator("#status").isHidden(), Boolean);
  await bench.command("Notifications: Clear All Notifications");
  await bench.retype(COUPLER, 3, "121");
  await sees("link coupler", /= 121 .*\(theta = 130°\)/);
  await bench.retype(COUPLER, 3, "120");
});

test("an export shows the pose on view", async () => {
  await bench.command("Linkage: Export", "Export");
  await bench.pick("Drawing");
  await expect(() => page.locator(".quick-input-box input").inputValue(), /arm\.svg$/);
  await keys.press("Enter");
  await expect(() => bench.notifications(), /Wrote arm\.svg/);
  assert.match(readFileSync(path.join(bench.folder, "arm.svg"), "utf8"), /theta = 130°/);
  await bench.command("Notifications: Clear All Notifications");
});

test("a link that nothing holds is drawn as loose, and a quick fix adds a drive", async () => {
  await bench.retype(DRIVE, "drive theta = angle(crank) at 90 from 0 to 360".length, "");
  await preview.locator("#stage text", { hasText: "crank (loose)" }).waitFor();
  await shoot("loose");
  await bench.retype(COUPLER - 1, 0, "");
  await keys.press("Control+.");
  await page.locator(".action-widget .focused", { hasText: "drive theta = angle(crank)" }).waitFor();
  await keys.press("Enter");
  await expect(
    () => preview.locator("#stage .loose").count(),
    (count) => count === 0,
  );
  await errors(0);
  for (let undone = 0; undone < 2; undone++) await keys.press("Control+Z");
  await sees("drive theta", /at 90 from 0 to 360/);
});

test("a quick fix on a failed assertion finds designs, and a click applies one", async () => {
  await bench.retype(ASSERTION, 2, "42");
  await errors(1);
  await keys.press("Control+.");
  await page.locator(".action-widget .focused", { hasText: "Vary the lengths" }).waitFor();
  await keys.press("Enter");
  await sees("vary coupler", /from 60 mm to 240 mm/);
  await preview.getByRole("button", { name: /Cancel|Close/ }).click();
  await preview.locator("#search").waitFor({ state: "hidden" });

  await page.locator(".codelens-decoration a", { hasText: "Find designs" }).click();
  const design = preview.getByRole("button", { name: "Apply design 1" });
  await design.waitFor();
  const clock = () => design.locator("svg").evaluate((svg) => svg.getCurrentTime());
  await expect(clock, (seconds) => seconds > 0.2);
  const coupler = Number(
    /coupler([\d.]+)/.exec(await design.locator(".fact", { hasText: /^coupler/ }).textContent())[1],
  );
  await design.click();
  await expect(
    () => lengthOf("coupler"),
    (length) => length === coupler,
  );
  await errors(0);
  await preview.locator("#status").waitFor({ state: "hidden" });
  await shoot("find");

  await bench.retype(1, 0, " Changed.");
  await preview
    .getByRole("button", { name: /Apply design/ })
    .last()
    .click();
  await expect(() => preview.locator("#notice").textContent(), /changed since that search/);
  assert.equal(await lengthOf("coupler"), coupler);
  await preview.getByRole("button", { name: "Close" }).click();
});

test("clicks and keys add rows to a target, over a background picture", async () => {
  await preview.locator("#stage").press("e");
  const at = await ruler();
  await preview.locator("#stage").press("t");
  await preview.getByRole("button", { name: "Background picture" }).click();
  await expect(() => page.locator(".quick-input-box input").inputValue(), /designs/);
  await page.locator(".quick-input-list .monaco-list-row", { hasText: "sketch.svg" }).click();
  await preview.locator("#backdrop").waitFor();
  await preview.getByLabel("left").fill("20");
  await preview.getByLabel("bottom").fill("70");
  await preview.getByLabel("width").fill("100");
  const { x, y, width, height } = await preview.locator("#backdrop").boundingBox();
  assert.ok(Math.abs(width / (at([100, 0])[0] - at([0, 0])[0]) - 1) < 0.15);

  await page.mouse.click(x + 0.1 * width, y + 0.5 * height);
  await sees("target path", /path\(P\) = \[\(30, 95\)\]/);
  await page.mouse.click(x + 0.5 * width, y + 0.1 * height);
  await sees("target path", /\(30, 95\), \(70, 115\)\]/);
  await preview.locator("#stage").press("Enter");
  await handle("path, row 3").waitFor();
  await shoot("target");
  await preview.getByRole("button", { name: "Remove", exact: true }).click();
  await preview.locator("#stage").press("m");
});

test("the worked solution follows edits and the theme, beside the text", async () => {
  await bench.command("Linkage: Explain");
  const solution = bench.webview();
  await solution.getByText("For all such parts, lift").waitFor();
  await solution.locator("li sub").first().waitFor();
  const paper = await solution
    .locator("body")
    .evaluate((body) => Number(/\d+/.exec(globalThis.getComputedStyle(body).backgroundColor)));
  assert.equal(paper > 128, /Light/.test(process.env.LINKAGE_THEME ?? ""));
  await bench.retype(1, 0, " Twice.");
  await solution.getByText("Changed. Twice.").waitFor();
  await shoot("explain");
  await page.locator(".tab", { hasText: "explained" }).click({ button: "middle" });
});

test("a preview in the text's own group moves aside, and poses several drives at once", async () => {
  await page.locator(".tab", { hasText: "Preview" }).click();
  await bench.command("View: Toggle Primary Side Bar Visibility");
  await bench.command("View: Close Editors in Other Groups");
  await page.getByRole("button", { name: "Don't Save" }).click();
  await bench.open("robot.linkage");
  await bench.command("Linkage: Open Preview to the Side");
  await expect(
    () => preview.locator(".scrubber").count(),
    (count) => count === 2,
  );
  for (const index of [0, 1]) await preview.locator(".scrubber").nth(index).press("PageUp");
  await sees("query sideways", /\(\w+ = [\d.]+°, \w+ = [\d.]+°\)/);
  await shoot("drives");
});

test("why one file's picture was stale is not said of the next file", async () => {
  await bench.configure({ "linkage.server.path": "/no/such/linkage", ...bench.theme() });
  await expect(status, /not running/);
  await bench.retype(1, 0, " Changed.");
  await expect(status, /text has changed/);
  await bench.open("arm.linkage");
  await expect(status, /not running/);
});
