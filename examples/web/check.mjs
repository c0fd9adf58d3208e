// Uses the built page in headless Chromium as a visitor would, and saves a screenshot.
//
//     node check.mjs CHROMIUM SHOT.png
import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { extname } from "node:path";
import { chromium } from "playwright-core";

const [executablePath, shot] = process.argv.slice(2);

/** sRGB's primaries and white, with their Lab values as colour-science gives them. */
const PATCHES = [
  ["#f00", [53.2371, 80.0901, 67.2033]],
  ["#0f0", [87.7355, -86.1816, 83.1866]],
  ["#00f", [32.3009, 79.1953, -107.8555]],
  ["#fff", [100, 0, 0]],
];
const TYPES = { ".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".wasm": "application/wasm" };

const server = createServer(async ({ url }, response) => {
  const path = new URL(url, "http://localhost").pathname;
  const body = await readFile(new URL(`site${path}`, import.meta.url)).catch(() => null);
  response.writeHead(body ? 200 : 404, { "Content-Type": TYPES[extname(path)] ?? "text/plain" }).end(body);
});
await new Promise((listening) => server.listen(0, "127.0.0.1", listening));
const origin = `http://localhost:${server.address().port}`;

const browser = await chromium.launch({
  executablePath,
  args: [
    "--enable-unsafe-webgpu",
    "--use-webgpu-adapter=swiftshader",
    // It is to reach nothing but the page.
    "--no-proxy-server",
    "--disable-quic",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost",
  ],
});

/** Opens the page, after running `prepare` in it. Gives `use` the page, and fails on any complaint. */
async function visit(prepare, use) {
  const permissions = ["clipboard-read", "clipboard-write"];
  const page = await browser.newPage({ viewport: { width: 1200, height: 900 }, permissions });
  page.setDefaultTimeout(300_000);
  const complaints = [];
  page.on("pageerror", (error) => complaints.push(error.message));
  // The advice about reading canvases is for this check's own reading.
  page.on("console", (message) => message.text().includes("willReadFrequently") || complaints.push(message.text()));
  await page.addInitScript(prepare);
  await page.goto(`${origin}/index.html`);
  await status(page);
  page.on("request", (request) => request.url().startsWith("data:") || complaints.push(request.url()));
  await use(page);
  assert.deepEqual(complaints, []);
  await page.close();
}

/** The status line, once it no longer tells of work under way. */
const status = (page) => page.locator("#status", { hasNotText: "…" }).textContent();

async function report(page) {
  await page.click("#run");
  await page.click("#copy");
  return page.textContent("#report");
}

/** Drops a PNG of the patches on the page, and checks each one's greys and values. */
async function assertShowsLab(page) {
  const dataTransfer = await page.evaluateHandle(async (patches) => {
    const context = new OffscreenCanvas(160, 40).getContext("2d");
    patches.forEach(([fillStyle], i) => Object.assign(context, { fillStyle }).fillRect(40 * i, 0, 40, 40));
    const transfer = new DataTransfer();
    transfer.items.add(new File([await context.canvas.convertToBlob()], "patches.png"));
    return transfer;
  }, PATCHES);
  await page.dispatchEvent("body", "drop", { dataTransfer });
  await page.getByText("160×40 pixels went to lab").waitFor();

  const picture = page.locator("canvas").first();
  const { width } = await picture.boundingBox();
  for (const [i, [, lab]] of PATCHES.entries()) {
    await picture.hover({ position: { x: ((i + 0.5) * width) / 4, y: 5 } });
    const labels = (await page.locator("figcaption").allTextContents()).slice(1);
    const read = (canvases, x) => canvases.slice(1).map((it) => it.getContext("2d").getImageData(x, 5, 1, 1).data[0]);
    const greys = await page.locator("canvas").evaluateAll(read, 40 * i + 20);
    const codes = [2.55 * lab[0], lab[1] + 128, lab[2] + 128];
    for (const channel of [0, 1, 2]) {
      assert(Math.abs(labels[channel].split(" = ")[1] - lab[channel]) <= 1e-3, `${labels} for ${lab}`);
      assert(Math.abs(greys[channel] - codes[channel]) <= 0.52, `${greys} for ${codes}`);
    }
  }
}

try {
  await visit(() => {}, async (page) => {
    assert.match(await status(page), /on the GPU/);
    const text = await report(page);
    console.log(text);
    await page.screenshot({ path: shot, fullPage: true });
    assert.match(text, /^cpu: simd128$/m);
    assert.match(text, /^All \d{3} results are within their limits/m);
    assert.doesNotMatch(text, /FAILED|not checked/);
    assert.equal(await page.evaluate(() => navigator.clipboard.readText()), text);

    await assertShowsLab(page);
    await page.setInputFiles("#file", { name: "notes.txt", mimeType: "text/plain", buffer: Buffer.from("no") });
    await page.getByText("notes.txt is not a picture").waitFor();
  });

  await visit(() => delete Navigator.prototype.gpu, async (page) => {
    assert.match(await status(page), /on the CPU \(simd128\), because this browser gives no WebGPU/);
    await assertShowsLab(page);
  });

  // The browser refuses the shaders for HSV, and those of a Pass. It says so only later.
  const breakShaders = () => {
    const { createShaderModule } = GPUDevice.prototype;
    GPUDevice.prototype.createShaderModule = function ({ code }) {
      window.device = this;
      return createShaderModule.call(this, { code: /to_hsv|texture_2d/.test(code) ? "not_wgsl" : code });
    };
  };
  await visit(breakShaders, async (page) => {
    await page.selectOption("#space", "hsv");
    assert.match(await status(page), /^the GPU failed: .*not_wgsl/);
    await page.selectOption("#space", "lab");
    await assertShowsLab(page);

    const text = await report(page);
    assert.match(text, /^srgb to hsv .*FAILED: the GPU failed: .*not_wgsl/m);
    assert.match(text, /^an srgb texture to lab .*FAILED: the GPU failed: .*not_wgsl/m);
    assert.match(text, /^3 of \d+ results FAILED/m);

    await page.evaluate(() => window.device.destroy());
    await page.selectOption("#space", "luv");
    assert.match(await status(page), /^the GPU failed: its device was lost/);

    const outcomes = await page.evaluate(async () => {
      const { Engine } = await import("./pkg/tristim_web.js");
      return (await Engine.open()).mistakes();
    });
    const blocking = /Unavailable.*use Converter::new_async and convert_async/;
    const expected = [blocking, blocking, /backend: Cpu, fallback: None/, /^None$/, /Gpu.*not_wgsl/];
    expected.forEach((pattern, i) => assert.match(outcomes[i], pattern));
  });
  console.log("web: the page works with a GPU and without, and shows a device's faults");
} finally {
  await browser.close();
  server.close();
}
