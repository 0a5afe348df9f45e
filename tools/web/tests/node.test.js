// The installed package in Node: the Decoder, its types, and bearing-decode.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import * as fs from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { startHost } from "./host.js";
import {
  bearing,
  errorDb,
  ffmpeg,
  folder,
  media,
  native,
  path,
  readWav,
  root,
  run,
  TITLE,
} from "./workspace.js";

fs.writeFileSync(path("user.js"), 'export * from "bearing-web";');
const { BearingError, Decoder } = await import(path("user.js"));
const COMMAND = path("node_modules/.bin/bearing-decode");

// The two builds round differently, and a seek leaves Opus a little unsettled.
const SAME_DB = -70;

const bytesOf = (name) => fs.readFileSync(path(media(name)));
const command = (words, input) => spawnSync(COMMAND, words, { cwd: folder, input, maxBuffer: 1e8 });

async function take(decoder, frames = Number.POSITIVE_INFINITY) {
  const blocks = [];
  for (let block; frames > 0; frames -= block.samples.length / block.channels) {
    block = await decoder.read();
    if (!block) break;
    blocks.push(Buffer.from(block.samples.buffer));
  }
  return new Float32Array(Uint8Array.from(Buffer.concat(blocks)).buffer);
}

function assertSame(actual, expected) {
  assert.ok(actual.length > 0);
  const error = errorDb(actual, expected);
  assert.ok(error < SAME_DB, `the error is ${error} dB`);
}

function hosted(name, body) {
  test(name, { timeout: 120_000 }, async (context) => {
    const host = await startHost(folder);
    context.after(host.close);
    await body(host);
  });
}

test("bearing-decode passes the vectors of every format version", () => {
  const decoder = `'${COMMAND}' {input} {output} --to ambix:3`;
  const report = bearing("conform", "--format-version=3", "--timeout=300", "--decoder", decoder);
  assert.match(report.toString(), /Version 3: (\d+) of \1 vectors pass/);
});

test("the WebAssembly is within 300 kB, gzipped", () => {
  const wasm = fs.readFileSync(path("node_modules/bearing-web/dist/bearing.wasm"));
  assert.ok(gzipSync(wasm).length <= 300_000);
});

for (const name of ["scene.opus", "scene.brg", "old.opus"]) {
  for (const to of ["binaural", "stereo", "ambix:2", "transport"]) {
    test(`${name} to ${to} is what the native program makes`, async () => {
      const expected = native(name, "--to", to);
      const actual = await take(await Decoder.open(bytesOf(name), { to }));
      assert.equal(actual.length, expected.length);
      assertSame(actual, expected);
    });
  }
}

test("so are a pose, a mix and a head of one's own", async () => {
  const decoder = await Decoder.open(bytesOf("scene.opus"), { head: bytesOf("own.head") });
  decoder.setPose({ yawDeg: 70, pitchDeg: 25, rollDeg: -40 });
  decoder.setMix({ gainDb: -6, balance: 0.5 });
  const flags = ["--yaw=70", "--pitch=25", "--roll=-40", "--gain=-6", "--balance=0.5"];
  const actual = await take(decoder);
  assertSame(actual, native("scene.opus", ...flags, "--sofa=own.head"));
  assert.ok(errorDb(actual, native("scene.opus", ...flags)) > -20);
  assert.equal(decoder.tags.get("TITLE"), TITLE);
  assert.throws(() => decoder.setMix({ balance: 2 }), RangeError);
});

for (const name of ["scene.opus", "scene.webm", "scene.mp4", "copied.webm", "copied.mp4"]) {
  test(`${name} starts and seeks to the sample`, async () => {
    const expected = native(name);
    const decoder = await Decoder.open(new Blob([bytesOf(name)]));
    const all = await take(decoder);
    // Times in these containers are rounded to milliseconds.
    const slack = name.endsWith(".opus") ? 0 : 96;
    assert.ok(Math.abs(all.length - expected.length) / 2 <= slack, `${all.length / 2} frames`);
    assert.equal(await decoder.duration(), all.length / 2);
    assertSame(all.subarray(0, expected.length), expected);

    for (const position of [123_457, 5, 0, 70_001]) {
      decoder.seek(position);
      assertSame(await take(decoder, 4800), expected.subarray(2 * position));
    }
    decoder.seek(1e9);
    assert.equal(await decoder.read(), undefined);
  });
}

test("a gap of two seconds in WebM is concealed, as the native program does", async () => {
  const drop = "noise=drop=between(n\\,10\\,59)";
  ffmpeg("-i", media("scene.webm"), "-c", "copy", "-bsf:a", drop, "gap.webm");
  const warnings = [];
  const decoder = await Decoder.open(bytesOf("gap.webm"), {
    onWarning: (message) => warnings.push(message),
  });
  const [actual, expected] = [await take(decoder), native("gap.webm")];
  assert.ok(expected.length > 2 * 3 * 48000 && actual.length >= expected.length);
  assertSame(actual.subarray(0, expected.length), expected);
  assert.equal(warnings.length, 1);
});

test("a chain plays through, and seeks into its second link", async () => {
  fs.writeFileSync(path("chain.opus"), Buffer.concat(["scene.opus", "scene.brg"].map(bytesOf)));
  const expected = native("chain.opus");
  const decoder = await Decoder.open(bytesOf("chain.opus"));
  assert.equal(await decoder.duration(), expected.length / 2);
  assertSame(await take(decoder), expected);
  decoder.seek(200_000);
  assertSame(await take(decoder, 4800), expected.subarray(400_000));
});

test("a live stream can be joined in the middle of a page", async () => {
  const tail = bytesOf("long.opus").subarray(-200_000);
  fs.writeFileSync(path("tail.opus"), tail);
  const warnings = [];
  const decoder = await Decoder.open(new Blob([tail]).stream(), {
    onWarning: (message) => warnings.push(message),
  });
  assertSame(await take(decoder), native("tail.opus"));
  assert.equal(await decoder.duration(), undefined);
  assert.throws(() => decoder.seek(0), /cannot seek in a live stream/);
  assert.match(warnings[0], /^stream: .*headers/);
});

for (const kind of ["ranges", "whole", "live"]) {
  for (const name of ["long.opus", "long.webm"]) {
    hosted(`${name} from a host of the kind "${kind}" starts before it has all`, async (host) => {
      const expected = native(name, "--duration=30");
      Object.assign(host, { kind, stallAt: 300_000 });
      const decoder = await Decoder.open(host.url + name);
      const opening = await take(decoder, 3 * 48000);
      assertSame(opening, expected);

      const more = take(decoder, 20 * 48000);
      setTimeout(host.resume, 200);
      assertSame(await more, expected.subarray(opening.length));
      assert.equal(decoder.seekable, kind !== "live");
      decoder.close();
    });
  }
}

hosted("a seek fetches little of the file, and the last of several wins", async (host) => {
  const decoder = await Decoder.open(host.url + media("long.opus"));
  decoder.seek(10 * 48000);
  const reading = take(decoder, 4800);
  await new Promise((resume) => setTimeout(resume, 5));
  decoder.seek(40 * 48000);
  await reading;
  decoder.seek(80 * 48000);
  assertSame(await take(decoder, 4800), native("long.opus", "--start=80", "--duration=1"));

  const fetched = host.requests.slice(1).reduce((sum, [first, end]) => sum + end - first, 0);
  assert.ok(fetched < bytesOf("long.opus").length * 0.6, `${fetched} bytes`);
  decoder.close();
});

hosted("a connection that breaks is tried again", async (host) => {
  const expected = native("long.opus", "--duration=12");
  Object.assign(host, { stallAt: 200_000, breaks: 2 });
  const decoder = await Decoder.open(`${host.url}long.opus`);
  assertSame(await take(decoder, 10 * 48000), expected);
  assert.equal(host.breaks, 0);
  decoder.close();
});

hosted("a bad input is refused with its name and the cause", async (host) => {
  fs.writeFileSync(path("empty.opus"), "");
  fs.writeFileSync(path("cut.mp4"), bytesOf("scene.mp4").subarray(0, 200));
  for (const [name, cause] of [
    ["absent.opus", /no such file/],
    ["empty.opus", /it is empty/],
    ["package.json", /not a bearing stream/],
    [media("plain.opus"), /not a bearing stream/],
    [media("picture.webm"), /no sound/],
    ["cut.mp4", /incomplete/],
  ]) {
    await assert.rejects(Decoder.open(host.url + name), (error) => {
      assert.ok(error instanceof BearingError);
      assert.ok(error.message.startsWith(`${name}: `), error.message);
      assert.match(error.message, cause);
      return true;
    });
  }
  const head = `${host.url}package.json`;
  await assert.rejects(Decoder.open(bytesOf("scene.opus"), { head }), /package.json: .*head/);
});

test("bearing-decode works in a pipe, and leaves no file when it fails", () => {
  const piped = command(["-", "-", "--yaw=-30"], bytesOf("scene.webm"));
  fs.writeFileSync(path("piped.wav"), piped.stdout);
  assertSame(readWav("piped.wav").subarray(0, 280_000), native("scene.webm", "--yaw=-30"));

  const before = [media("plain.opus"), media("scene.opus")].map(bytesOf);
  const files = fs.readdirSync(folder);
  for (const [words, status, message] of [
    [["plain.opus", "out.wav"], 1, /^bearing-decode: plain.opus: not a bearing stream/],
    [["absent.opus", "out.wav"], 1, /absent.opus: no such file/],
    [["scene.opus", "absent/out.wav"], 1, /absent\/out.wav: no such file/],
    [["scene.opus", "./scene.opus"], 1, /would overwrite/],
    [["scene.opus", "out.wav", "--to=ambix:9"], 2, /no output "ambix:9"/],
    [["scene.opus"], 2, /give IN and OUT/],
  ]) {
    const result = command(words);
    assert.match(result.stderr.toString(), message);
    assert.equal(result.status, status);
  }
  assert.deepEqual(fs.readdirSync(folder), files);
  assert.deepEqual(["plain.opus", "scene.opus"].map(bytesOf), before);
});

test("the types serve a strict user", () => {
  fs.writeFileSync(
    path("typed.ts"),
    `import { Decoder } from "bearing-web";
     import { BearingNode } from "bearing-web/web-audio";
     import "bearing-web/player";
     const decoder = await Decoder.open("a.opus", { to: "ambix:3" });
     for await (const { samples } of decoder) samples satisfies Float32Array;
     (await BearingNode.open(new AudioContext(), "a.opus")).setPose({ yawDeg: 1 });
     document.querySelector("bearing-player")?.face(90);
     // @ts-expect-error
     await Decoder.open("a.opus", { to: "ambix:9" });`,
  );
  const flags = "--strict --noEmit --module nodenext --target es2022".split(" ");
  run(join(root, "tools/web/node_modules/.bin/tsc"), ...flags, "typed.ts");
});

test("publish copies a coded video, and takes its sound out to the sample", () => {
  bearing("publish", media("video.webm"), "coded/film", "--flat");
  assert.deepEqual(bytesOf("coded/film/video.webm"), bytesOf("video.webm"));
  assert.deepEqual(native("coded/film/video.opus"), native("video.webm"));
  const tag = '<bearing-player src="video.opus" label="video" video="video.webm" flat>';
  assert.ok(bytesOf("coded/film/index.html").includes(tag));

  bearing("publish", "coded/film/video.opus", "coded/film", "--title=Again");
  assert.ok(bytesOf("coded/film/index.html").includes('label="Again">'));
  assert.deepEqual(native("coded/film/video.opus"), native("video.webm"));
});

test("publish and head refuse what they cannot do, and lose nothing", () => {
  fs.mkdirSync(path("mine"));
  fs.writeFileSync(path("mine/index.html"), "my own page");
  for (const [words, message] of [
    [["publish", media("scene.wav"), "mine"], /index.html: it exists.*--force/],
    [["publish", "absent.wav", "new"], /absent.wav: not found/],
    [["publish", media("plain.opus"), "new"], /plain.opus: /],
    [["publish", media("scene.opus"), "new", "--bitrate=64"], /coded already, so --bitrate/],
    [["publish", "scene.opus", "new", "--video=scene.wav"], /scene.wav: it has no picture/],
    [["publish", "scene.opus", "new", "--sofa=scene.wav"], /scene.wav: not a SOFA file/],
    [["publish", "scene.opus", "scene.wav"], /scene.wav: /],
    [["head", "scene.wav", "new"], /scene.wav: not a SOFA file/],
    [["head", "a.sofa", "b.sofa"], /b.sofa: the output is a .head file/],
  ]) {
    assert.throws(() => bearing(...words), message);
  }
  assert.ok(!fs.existsSync(path("new")));
  assert.deepEqual(fs.readdirSync(path("mine")), ["index.html"]);
  assert.equal(bytesOf("mine/index.html").toString(), "my own page");
  bearing("publish", "scene.opus", "mine", "--force");
  assert.deepEqual(bytesOf("mine/scene.opus"), bytesOf("scene.opus"));
});
