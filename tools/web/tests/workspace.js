// A folder outside the checkout with the packed tarball installed in it, and media made on demand.

import { execFileSync } from "node:child_process";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("../../..", import.meta.url));
export const program = process.env.BEARING ?? join(root, "build/bearing");
export const folder = fs.mkdtempSync(join(tmpdir(), "bearing-web-"));
process.on("exit", () => fs.rmSync(folder, { recursive: true, force: true }));

export const path = (name) => join(folder, name);
export const run = (command, ...words) =>
  execFileSync(command, words, { cwd: folder, stdio: "pipe", maxBuffer: 1 << 28 });
export const bearing = (...words) => run(program, ...words, "--quiet");
export const ffmpeg = (...words) => run("ffmpeg", "-v", "error", "-y", ...words);

const built = join(dirname(program), "web");
const tarball = fs.existsSync(built) && fs.readdirSync(built).find((name) => name.endsWith(".tgz"));
if (!tarball) throw new Error(`there is no tarball in ${built}: first run ./run web`);
fs.writeFileSync(path("package.json"), '{"private": true, "type": "module"}');
run("npm", "install", "--offline", "--no-audit", "--no-fund", join(built, tarball));

export const TITLE = '<img src=x onerror="window.injected = true"> Ünï';

export function simulate(name, scene) {
  fs.writeFileSync(path("scene.json"), JSON.stringify(scene));
  bearing("simulate", "scene.json", name);
}

const SCENE = {
  duration_s: 3.01,
  sources: [
    { sound: "piano", azimuth_deg: 60, level_db: -26 },
    { sound: "pink", azimuth_deg: -100, elevation_deg: 20, level_db: -32 },
  ],
};
const noise = (duration_s, azimuth_deg) => ({
  duration_s,
  receiver: "ambix:1",
  sources: [{ sound: "pink", azimuth_deg, level_db: -26 }],
});

// Frame N has N in binary across its top half. Its bottom half is red to the left of the viewer,
// and blue to the right.
export const FRAMES_PER_S = 50;
const BITS = "255*mod(floor(N/pow(2,floor(X*10/W))),2)";
const side = (test) => `if(lt(Y,H/2),${BITS},255*${test})`;
const PICTURE =
  `color=s=20x2:r=${FRAMES_PER_S}:d=20,format=gbrp,` +
  `geq=r='${side("lt(X,W/2)")}':g='${side(0)}':b='${side("gte(X,W/2)")}',` +
  "scale=160:80:flags=neighbor,format=yuv420p";

const encode = (input, name, ...words) => bearing("encode", media(input), name, ...words);
const recipes = {
  "scene.wav": (name) => simulate(name, SCENE),
  "scene.opus": (name) =>
    encode("scene.wav", name, "--bitrate=128", `--tag=TITLE=${TITLE}`, "--tag=ARTIST=Tests"),
  "scene.brg": (name) => encode("scene.wav", name, "--bitrate=128"),
  "scene.webm": (name) => encode("scene.wav", name, "--bitrate=128"),
  "scene.mp4": (name) => encode("scene.wav", name, "--bitrate=128"),
  "old.opus": (name) => encode("scene.wav", name, "--format-version=2"),
  "old.brg": (name) => encode("scene.wav", name, "--format-version=2"),
  "bare.webm": (name) => encode("scene.wav", name, "--stereo=off"),
  "tagged.brg": (name) => encode("scene.wav", name, `--tag=COMMENT=${"long ".repeat(20_000)}`),
  "copied.webm": (name) => ffmpeg("-i", media("scene.opus"), "-c", "copy", name),
  "copied.mp4": (name) => ffmpeg("-i", media("scene.brg"), "-c", "copy", "-strict", "-2", name),
  "plain.opus": (name) => ffmpeg("-f", "lavfi", "-i", "sine=d=1", "-ac", "2", name),
  "front.wav": (name) => simulate(name, noise(20, 0)),
  "front.opus": (name) => encode("front.wav", name),
  "left.wav": (name) => simulate(name, noise(5, 90)),
  "left.opus": (name) => encode("left.wav", name),
  "long.wav": (name) => simulate(name, noise(90, 0)),
  "long.opus": (name) => encode("long.wav", name, "--bitrate=256"),
  "long.webm": (name) =>
    ffmpeg("-i", media("long.opus"), "-c", "copy", "-cues_to_front", "1", name),
  "picture.webm": (name) =>
    ffmpeg(
      "-f",
      "lavfi",
      "-i",
      PICTURE,
      "-c:v",
      "libvpx",
      "-deadline",
      "realtime",
      "-g",
      "50",
      name,
    ),
  "video.webm": (name) => encode("front.wav", name, "--video", media("picture.webm")),
  "own.head": (name) => bearing("head", "/usr/share/libmysofa/default.sofa", name),
};

/** Makes the file if it is not there yet, and gives its name. */
export function media(name) {
  if (!fs.existsSync(path(name))) recipes[name](name);
  return name;
}

export function readWav(name) {
  const bytes = fs.readFileSync(path(name));
  const start = bytes.indexOf("data") + 8;
  return new Float32Array(Uint8Array.prototype.slice.call(bytes, start).buffer);
}

/** What the native program makes of a file, interleaved. */
export function native(name, ...words) {
  bearing("decode", media(name), "native.wav", "--format=f32", ...words);
  return readWav("native.wav");
}

/** The power of the difference over that of `expected`. NaN if `expected` is short or silent. */
export function errorDb(actual, expected) {
  let [error, power] = [0, 0];
  actual.forEach((sample, i) => {
    error += (sample - expected[i]) ** 2;
    power += expected[i] ** 2;
  });
  return power > 0 ? 10 * Math.log10(error / power) : Number.NaN;
}

/** How much louder the left of two channels is. */
export function leftOverRightDb(samples) {
  const power = [0, 0];
  samples.forEach((sample, i) => {
    power[i % 2] += sample ** 2;
  });
  return 10 * Math.log10(power[0] / power[1]);
}

/** Waits for a condition, for as long as a loaded machine may need. */
export async function until(what, condition, limitS = Number(process.env.PATIENCE_S ?? 90)) {
  for (const end = Date.now() + 1000 * limitS; Date.now() < end; ) {
    const result = await condition();
    if (result) return result;
    await new Promise((resume) => setTimeout(resume, 50));
  }
  throw new Error(`timed out waiting until ${what}`);
}
