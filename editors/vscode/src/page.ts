// The preview's page. It holds no text of the user's, and may load only the extension's own script and styles.

import * as vscode from "vscode";

export function page(webview: vscode.Webview, folder: vscode.Uri): string {
  const file = (name: string): string => webview.asWebviewUri(vscode.Uri.joinPath(folder, name)).toString();
  const own = webview.cspSource;
  const policy = `default-src 'none'; style-src ${own}; script-src ${own}; img-src data:; base-uri 'none'; form-action 'none'`;
  return `<!doctype html>
<html lang="en">
<head>
  <meta charset="utf-8">
  <meta http-equiv="Content-Security-Policy" content="${policy}">
  <link rel="stylesheet" href="${file("style.css")}">
</head>
<body>
  <header>
    <fieldset id="modes" aria-label="What the pointer does">
      <label title="Drag a part to move the mechanism (M)"><input type="radio" name="mode" value="move" checked>Move</label>
      <label title="Drag a point to change the text (E)"><input type="radio" name="mode" value="edit">Edit</label>
      <label title="Click to add rows to a target (T)"><input type="radio" name="mode" value="target">Target</label>
    </fieldset>
    <details id="layers">
      <summary>Layers</summary>
      <div>
        <label><input type="checkbox" value="paths" checked>Paths</label>
        <label><input type="checkbox" value="dimensions">Lengths and angles</label>
        <label><input type="checkbox" value="forces">Loads and reactions</label>
        <label><input type="checkbox" value="velocities">Velocities</label>
        <label><input type="checkbox" value="outlines" checked>Outlines</label>
        <label><input type="checkbox" value="otherAssembly">The other assembly</label>
      </div>
    </details>
    <select id="plotted" aria-label="Add a curve to the plot"></select>
    <button id="show-sliders" aria-pressed="false">Sliders</button>
    <button id="find" title="Search the varied values for designs that pass">Find</button>
    <button id="fit" title="Fit the drawing (0)">Fit</button>
  </header>
  <section id="sketching" class="bar" hidden>
    <label id="target-choice">Add to <select id="target"></select></label>
    <button id="pick-backdrop">Background picture…</button>
    <span id="backdrop-place" hidden>
      <label>left <input id="backdrop-left" type="number" step="any"></label>
      <label>bottom <input id="backdrop-bottom" type="number" step="any"></label>
      <label>width <input id="backdrop-width" type="number" step="any" min="0"></label>
      <button id="remove-backdrop">Remove</button>
    </span>
  </section>
  <div id="view">
    <img id="backdrop" alt="" hidden>
    <main id="stage" tabindex="0" aria-label="The mechanism. Arrows pan, plus and minus zoom, 0 fits, and space plays. In the target mode, Enter adds a row at the cross."></main>
    <div id="handles"></div>
    <div id="banners" aria-live="polite"><button id="status" hidden></button><p id="notice" hidden></p></div>
  </div>
  <div id="panels">
    <section id="search" aria-label="Designs" hidden>
      <div class="bar"><progress id="searching"></progress><span id="search-status" aria-live="polite"></span><button id="close-search"></button></div>
      <div id="designs"></div>
    </section>
    <section id="sliders" aria-label="Sliders" hidden></section>
    <section id="plotting" hidden>
      <div class="bar">
        <span id="curves"></span>
        <label>against <select id="against"></select></label>
        <label id="band-choice"><input id="band" type="checkbox" checked>Tolerances</label>
      </div>
      <figure id="plot"></figure>
    </section>
  </div>
  <footer id="controls" hidden>
    <button id="play">Play</button>
    <div id="scrubbers"></div>
    <button id="reset" title="Back to the start pose">Start</button>
  </footer>
  <script src="${file("main.js")}"></script>
</body>
</html>`;
}
