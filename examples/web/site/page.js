// Decodes pictures and draws greys. All colour conversion is in the WebAssembly module.
import init, { Engine, channels, spaces } from "./pkg/tristim_web.js";

/** A picture is made no larger than this. */
const LONGEST_SIDE = 2048;

const [space, file, status, run, copy, report] =
  ["space", "file", "status", "run", "copy", "report"].map((id) => document.getElementById(id));
const [original, ...panels] = document.querySelectorAll("canvas");
const context = original.getContext("2d", { willReadFrequently: true });

/** What the panels show: the space's channels, and three values for each pixel. */
let shown = null;
/** Counts the conversions, so that one that ends late does not replace a newer one. */
let latest = 0;
let engine;

function say(text, isFault = false) {
  status.textContent = text;
  status.classList.toggle("fault", isFault);
}

/** A handler whose faults are shown on the page. */
const guarded = (work) => (event) => work(event).catch((fault) => say(fault.message, true));

/** Every hue from left to right, running from white to black. */
function drawTestCard() {
  [original.width, original.height] = [360, 240];
  for (let x = 0; x < 360; x++) {
    const column = context.createLinearGradient(0, 0, 0, 240);
    [100, 50, 0].forEach((l, i) => column.addColorStop(i / 2, `hsl(${x} 80% ${l}%)`));
    context.fillStyle = column;
    context.fillRect(x, 0, 1, 240);
  }
  original.nextSibling.textContent = "a test card";
}

async function load(picture) {
  if (!picture) return;
  const bitmap = await createImageBitmap(picture).catch(() => {
    throw new Error(`${picture.name} is not a picture that this browser can read.`);
  });
  const scale = Math.min(1, LONGEST_SIDE / Math.max(bitmap.width, bitmap.height));
  [original.width, original.height] = [bitmap.width, bitmap.height].map((n) => Math.ceil(n * scale));
  context.drawImage(bitmap, 0, 0, original.width, original.height);
  original.nextSibling.textContent = picture.name;
  await convert();
}

async function convert() {
  const [turn, name, { width, height }] = [++latest, space.value, original];
  const rgba = context.getImageData(0, 0, width, height).data;
  say("Converting…");
  shown = null;
  const values = await engine.convert(new Uint8Array(rgba.buffer), name);
  if (turn !== latest) return;

  shown = { channels: channels(name), values };
  shown.channels.forEach(({ low, high }, channel) => {
    const greys = new ImageData(width, height);
    for (let i = 0; i < width * height; i++) {
      const grey = (255 * (values[3 * i + channel] - low)) / (high - low);
      greys.data[4 * i] = greys.data[4 * i + 1] = greys.data[4 * i + 2] = grey;
      greys.data[4 * i + 3] = rgba[4 * i + 3];
    }
    Object.assign(panels[channel], { width, height }).getContext("2d").putImageData(greys, 0, 0);
  });
  label();
  say(`${width}×${height} pixels went to ${name} on ${engine.device()}.`);
}

/** Names each panel, with its value at a pixel if one is given, and else with its range. */
function label(pixel) {
  shown?.channels.forEach(({ name, low, high }, channel) => {
    const value = shown.values[3 * pixel + channel];
    panels[channel].nextSibling.textContent =
      value === undefined ? `${name}, from ${low} to ${high}` : `${name} = ${value.toFixed(4)}`;
  });
}

function point({ target, offsetX, offsetY }) {
  const at = (offset, drawn, pixels) => Math.max(0, Math.min(Math.floor((offset / drawn) * pixels), pixels - 1));
  const x = at(offsetX, target.clientWidth, target.width);
  label(x + target.width * at(offsetY, target.clientHeight, target.height));
}

/** wgpu does not pass all of this on, so the browser is asked for the same adapter again. */
async function describeAdapter() {
  const adapter = await navigator.gpu?.requestAdapter({ powerPreference: "high-performance" });
  if (!adapter) return [];
  const { vendor, architecture, device, description, isFallbackAdapter } = adapter.info;
  const words = [vendor, architecture, device, description, isFallbackAdapter && "software"];
  return [`gpu: ${words.filter(Boolean).join(", ")}`];
}

async function writeReport() {
  // A message gives the browser a turn to draw. A timer would be slowed in a hidden tab.
  const { port1, port2 } = new MessageChannel();
  const print = (line) => new Promise((resolve) => {
    report.append(`${line}\n`);
    port1.onmessage = resolve;
    port2.postMessage(null);
  });
  run.disabled = copy.disabled = true;
  report.replaceChildren();
  try {
    for (const line of [`browser: ${navigator.userAgent}`, ...(await describeAdapter())]) await print(line);
    await engine.report(print);
  } finally {
    run.disabled = copy.disabled = false;
  }
}

async function copyReport() {
  getSelection().selectAllChildren(report);
  await navigator.clipboard?.writeText(report.textContent);
}

async function start() {
  await init();
  engine = await Engine.open();
  space.append(...spaces().map((name) => new Option(name, name, false, name === "lab")));

  space.onchange = guarded(convert);
  file.onchange = guarded(() => load(file.files[0]));
  document.ondragover = (event) => event.preventDefault();
  document.ondrop = guarded((event) => {
    event.preventDefault();
    return load(event.dataTransfer.files[0]);
  });
  for (const canvas of [original, ...panels]) {
    canvas.onpointermove = point;
    canvas.onpointerleave = () => label();
  }
  run.onclick = guarded(writeReport);
  copy.onclick = guarded(copyReport);
  run.disabled = false;

  drawTestCard();
  await convert();
}

guarded(start)();
