// Size, speed and memory of the web decoder, beside the native program and Omnitone. It needs
// `./run web` and build/bearing. Times are processor time, of all threads.
//
//   node --expose-gc tools/web/bench/bench.js

import { spawnSync } from "node:child_process";
import * as fs from "node:fs";
import { gzipSync } from "node:zlib";
import { launch } from "../tests/browsers.js";
import { startHost } from "../tests/host.js";
import { bearing, ffmpeg, folder, path, program, root, simulate } from "../tests/workspace.js";

const SCENE_S = 10;
const COPIES = 6;
const SECONDS = SCENE_S * COPIES;
const RUNS = 3;
const DIST = "node_modules/bearing-web/dist";

const row = (name, value) => console.log(`${name.padEnd(60)}${value}`);
const gzippedKb = (...names) =>
  `${(names.reduce((sum, name) => sum + gzipSync(fs.readFileSync(path(name))).length, 0) / 1000).toFixed(0)} kB`;
const speed = (cpuS) => `${(SECONDS / cpuS).toFixed(0)} times real time`;

async function fastest(measure) {
  const times = [];
  for (let run = 0; run < RUNS; ++run) times.push(await measure());
  return Math.min(...times);
}

const repeat = (input, copies, ...output) =>
  ffmpeg("-stream_loop", copies - 1, "-i", input, ...output);
const demo = JSON.parse(fs.readFileSync(`${root}/docs/examples/demo.json`));
simulate("once.wav", { ...demo, duration_s: SCENE_S });
repeat("once.wav", COPIES, "-c:a", "pcm_f32le", "scene.wav");
bearing("encode", "scene.wav", "scene.opus", "--bitrate=128");
for (const kbps of [128, 256]) {
  const coding = ["-c:a", "libopus", "-mapping_family", 255, "-b:a", `${kbps}k`];
  ffmpeg("-guess_layout_max", 0, "-i", "scene.wav", ...coding, `peer-${kbps}.opus`);
}
fs.copyFileSync(
  `${root}/tools/web/node_modules/omnitone/build/omnitone.min.js`,
  path("omnitone.js"),
);
fs.writeFileSync(path("user.js"), 'export * from "bearing-web";');
fs.writeFileSync(path("index.html"), '<!doctype html><script src="omnitone.js"></script>');
const { Decoder } = await import(path("user.js"));

function sizes() {
  const withImports = (name) => [
    name,
    ...[...fs.readFileSync(path(name), "utf8").matchAll(/(?:from|import)"\.\/(.*?)"/g)].flatMap(
      ([, chunk]) => withImports(`${DIST}/${chunk}`),
    ),
  ];
  const scripts = (name) => [...new Set(withImports(`${DIST}/${name}`))];
  const lazy = (name) => fs.readdirSync(path(DIST)).find((file) => file.startsWith(name));
  row("bearing.wasm, gzipped", gzippedKb(`${DIST}/bearing.wasm`));
  row("Scripts of the node", gzippedKb(...scripts("web-audio.js"), `${DIST}/processor.js`));
  row("Scripts of the player", gzippedKb(...scripts("player.js"), `${DIST}/processor.js`));
  row("More for WebM and MP4", gzippedKb(`${DIST}/${lazy("movie")}`));
  row("More for 360° video and headsets", gzippedKb(`${DIST}/${lazy("panorama")}`));
  row("Omnitone, with its heads", gzippedKb("omnitone.js"));
}

async function inNode() {
  const native = await fastest(() => {
    const line = `TIMEFORMAT='%U %S'; time '${program}' decode scene.opus - --quiet >/dev/null`;
    const times = spawnSync("bash", ["-c", line], { cwd: folder, encoding: "utf8" }).stderr;
    return times.split(" ").reduce((sum, time) => sum + Number(time), 0);
  });
  const wasm = await fastest(async () => {
    const before = process.cpuUsage();
    for await (const _ of await Decoder.open(fs.readFileSync(path("scene.opus"))));
    const { user, system } = process.cpuUsage(before);
    return (user + system) / 1e6;
  });
  row("The native program, to binaural", speed(native));
  row(`Node ${process.versions.node}`, `${speed(wasm)}, ${(native / wasm).toFixed(2)} of native`);
  return native;
}

async function inChromium(native) {
  const host = await startHost(folder);
  const browser = await launch("chromium");
  const system = await browser.target().createCDPSession();
  const page = await browser.newPage();
  await page.goto(host.url);
  const cpuS = async () => {
    const { processInfo } = await system.send("SystemInfo.getProcessInfo");
    return processInfo.reduce((sum, { type, cpuTime }) => sum + (type === "renderer") * cpuTime, 0);
  };
  const timed = (...call) =>
    fastest(async () => {
      const before = await cpuS();
      const peak = await page.evaluate(...call);
      if (!(peak > 0.01)) throw new Error("the output is silent");
      return (await cpuS()) - before;
    });

  const wasm = await timed(async (dist) => {
    const { Decoder } = await import(`/${dist}/index.js`);
    let peak = 0;
    for await (const { samples } of await Decoder.open(await (await fetch("scene.opus")).blob())) {
      peak = Math.max(peak, samples[0]);
    }
    return peak;
  }, DIST);
  row(await browser.version(), `${speed(wasm)}, ${(native / wasm).toFixed(2)} of native`);

  for (const kbps of [128, 256]) {
    const peer = await timed(
      async (name, seconds) => {
        const context = new OfflineAudioContext(2, 48000 * seconds, 48000);
        const buffer = await context.decodeAudioData(await (await fetch(name)).arrayBuffer());
        if (buffer.numberOfChannels !== 16) throw new Error("the browser has mixed it down");
        const renderer = Omnitone.createHOARenderer(context, { ambisonicOrder: 3 });
        await renderer.initialize();
        const source = new AudioBufferSourceNode(context, { buffer });
        source.connect(renderer.input);
        renderer.output.connect(context.destination);
        source.start();
        return Math.max(...(await context.startRendering()).getChannelData(0).subarray(0, 48000));
      },
      `peer-${kbps}.opus`,
      SECONDS,
    );
    row(`  Omnitone, from 16 channels of Opus at ${kbps} kb/s`, speed(peer));
  }
  await browser.close();
  host.close();
}

async function memory() {
  repeat("scene.opus", 3600 / SECONDS + 1, "-c", "copy", "hour.opus");
  const host = await startHost(folder);
  const minutes = [5, 30, 60];
  const held = [];
  for await (const { position } of await Decoder.open(`${host.url}hour.opus`)) {
    if (!(position >= 48000 * 60 * minutes[held.length])) continue;
    globalThis.gc();
    await new Promise((resume) => setTimeout(resume, 100));
    globalThis.gc();
    const { heapUsed, external } = process.memoryUsage();
    held.push(((heapUsed + external) / 1e6).toFixed(1));
  }
  row(`Memory in Node after ${minutes.join(", ")} minutes`, `${held.join(", ")} MB`);
  host.close();
}

sizes();
await inChromium(await inNode());
await memory();
