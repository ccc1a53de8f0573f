// Steers the drawings' own animations, each of which runs through the travel in one second.
const [button, slider, output] = ["button", "input", "output"].map((tag) => document.querySelector(tag));
const drawings = [...document.querySelectorAll("svg")];
const { name, unit, ...data } = slider.dataset;
const [from, to, seconds, decimals, isCycle] = [data.from, data.to, data.seconds, data.decimals, data.cycle].map(Number);
let share = Number(slider.value);
let way = 1;
let request = null;

function show() {
  for (const drawing of drawings) {
    drawing.pauseAnimations();
    // At exactly one second it would start again.
    drawing.setCurrentTime(Math.min(share, 0.999999));
  }
  output.textContent = `${name} = ${(from + share * (to - from)).toFixed(decimals)}${unit}`;
  slider.setAttribute("aria-valuetext", output.textContent);
}

function advance(last) {
  request = requestAnimationFrame((now) => {
    share += (way * Math.min(Math.max(now - last, 0), 100)) / (1000 * seconds);
    if (isCycle) {
      share %= 1;
    } else if (share > 1 || share < 0) {
      share = Math.min(Math.max(share, 0), 1);
      way = -way;
    }
    slider.value = share;
    show();
    advance(now);
  });
}

function play(isPlaying) {
  cancelAnimationFrame(request);
  request = null;
  button.textContent = isPlaying ? "Pause" : "Play";
  if (isPlaying) advance(performance.now());
}

button.addEventListener("click", () => play(request === null));
slider.addEventListener("input", () => {
  play(false);
  share = Number(slider.value);
  show();
});
slider.addEventListener("keydown", (event) => {
  const step = { ArrowRight: 1, ArrowUp: 1, ArrowLeft: -1, ArrowDown: -1 }[event.key];
  if (step === undefined) return;
  event.preventDefault();
  slider.value = share + step / 360;
  slider.dispatchEvent(new Event("input"));
});
window.addEventListener("load", show);
play(data.playing === "true" && !matchMedia("(prefers-reduced-motion: reduce)").matches);
