// The installed package in a real browser, and the folders of `bearing publish`.
//
//   node browser.test.js chromium|firefox

import assert from "node:assert/strict";
import * as fs from "node:fs";
import { after, before, test } from "node:test";
import { launch } from "./browsers.js";
import { startHost } from "./host.js";
import {
  bearing,
  errorDb,
  FRAMES_PER_S,
  ffmpeg,
  folder,
  leftOverRightDb,
  media,
  native,
  path,
  readWav,
  TITLE,
  until,
} from "./workspace.js";

const CHROMIUM = process.argv[2] === "chromium";
const DIST = "/node_modules/bearing-web/dist";
const RATE = 48000;
const PRE_SKIP = 1440;
const QUANTUM = 128;
const SAME_DB = -70;

fs.copyFileSync(new URL("recorder.js", import.meta.url), path("recorder.js"));

let browser;
let host;
before(async () => {
  host = await startHost(folder);
  browser = await launch(process.argv[2]);
});
after(async () => {
  await browser?.close();
  host.close();
});

// With PulseAudio, Firefox deadlocks now and then when a page asks for the output's delay, and no
// later page has sound. So asking is an error every time, and does not reach the browser.
function forbidOutputDelay() {
  const refuse = (name, answer) => () => {
    reportError(new Error(`${name} can hang Firefox`));
    return answer;
  };
  Object.defineProperties(AudioContext.prototype, {
    getOutputTimestamp: { value: refuse("getOutputTimestamp()", {}) },
    outputLatency: { get: refuse("outputLatency", 0) },
  });
}

function inPage(name, body, options = {}) {
  test(name, { timeout: 300_000, ...options }, async () => {
    host.behave();
    const page = await browser.newPage();
    page.setDefaultTimeout(120_000);
    const errors = [];
    page.on("pageerror", (error) => errors.push(error.message));
    if (!CHROMIUM) await page.evaluateOnNewDocument(forbidOutputDelay);
    await body(page).finally(() => page.close());
    assert.deepEqual(errors, []);
  });
}

/** The three lines of the manual. */
async function embed(page, attributes) {
  fs.writeFileSync(
    path("page.html"),
    `<!doctype html><meta charset="utf-8">
     <script type="module" src="${DIST}/player.js"></script>
     <bearing-player ${attributes}></bearing-player>`,
  );
  await visit(page, "page.html");
}

async function visit(page, address) {
  await page.goto(host.url + address);
  await page.evaluate(async () => {
    await customElements.whenDefined("bearing-player");
    window.player = document.querySelector("bearing-player");
    window.part = (id) => player.shadowRoot.getElementById(id);
  });
}

const holds = (page, condition) => until(condition, () => page.evaluate(condition));
const inState = (page, state) => holds(page, `part("frame").dataset.state === "${state}"`);
const textOf = (page, id) => page.evaluate(`part("${id}").textContent`);
const click = async (page, id) => (await page.evaluateHandle(`part("${id}")`)).click();

async function startRecorder(page, node = "player.node") {
  await holds(page, `!!${node}`);
  await page.evaluate(`import("/recorder.js").then(({ record }) => record(${node}))
    .then((recorder) => { window.recorder = recorder; })`);
}

async function recorded(page, frames, lastFrames = "") {
  await holds(page, `recorder.frames >= ${frames}`);
  const { base64, starts } = await page.evaluate(`recorder.take(${lastFrames})`);
  return {
    samples: new Float32Array(Uint8Array.from(Buffer.from(base64, "base64")).buffer),
    starts,
  };
}

/** The next fifth of a second. */
async function listen(page) {
  await page.evaluate("recorder.clear()");
  return (await recorded(page, RATE / 5, RATE / 5)).samples;
}

async function hears(page, side) {
  const wanted = { left: (db) => db > 3, right: (db) => db < -3, middle: (db) => Math.abs(db) < 1 };
  await until(`the sound is at the ${side}`, async () =>
    wanted[side](leftOverRightDb(await listen(page))),
  );
}

/** The frame of `reference` at which a stereo excerpt starts. */
function locate(excerpt, reference) {
  const opening = excerpt.subarray(0, 32);
  for (let at = 0; at < reference.length; at += 2) {
    if (opening.every((sample, i) => Math.abs(sample - reference[at + i]) < 1e-4)) return at / 2;
  }
  return undefined;
}

function assertSame(actual, expected) {
  const error = errorDb(actual, expected);
  assert.ok(error < SAME_DB, `the error is ${error} dB`);
}

async function openNode(page, name, options) {
  await embed(page, "");
  await page.evaluate(
    async (dist, name, options) => {
      const { BearingNode } = await import(`${dist}/web-audio.js`);
      window.context = new AudioContext({ sampleRate: 48000 });
      window.node = await BearingNode.open(
        context,
        await (await fetch(name)).arrayBuffer(),
        options,
      );
    },
    DIST,
    media(name),
    options,
  );
  await startRecorder(page, "window.node");
}

for (const [name, options, flags] of [
  ["scene.opus", {}, []],
  ["scene.brg", { to: "ambix:1" }, ["--to=ambix:1"]],
  ["scene.mp4", { to: "stereo" }, ["--to=stereo"]],
  ["scene.webm", { head: "own.head" }, ["--sofa=own.head"]],
]) {
  inPage(`the node plays ${name} ${flags} as the native program does`, async (page) => {
    if (options.head) media(options.head);
    const expected = native(name, "--yaw=40", "--gain=-3", "--balance=0.3", ...flags);
    await openNode(page, name, options);
    assert.equal(await page.evaluate("crossOriginIsolated"), false);
    await page.evaluate(() => {
      node.setPose({ yawDeg: 40 });
      node.setMix({ gainDb: -3, balance: 0.3 });
      node.play();
    });
    await holds(page, 'node.state === "ended"');
    const channels = options.to === "ambix:1" ? 4 : 2;
    const { samples } = await recorded(page, expected.length / channels - 96);
    assertSame(samples.subarray(0, expected.length - 96 * channels), expected);
    assert.ok(samples.length < expected.length + 2 * QUANTUM * channels);
  });
}

inPage("a turn of the head is complete within 30 ms of output", async (page) => {
  const turned = native("front.opus", "--yaw=90");
  await openNode(page, "front.opus", {});
  await page.evaluate("node.play()");
  await recorded(page, RATE / 5);

  // With the context stopped, a busy machine cannot put time between the clock and the call.
  const frame = await page.evaluate(async () => {
    await context.suspend();
    node.setPose({ yawDeg: 90 });
    await new Promise((resume) => setTimeout(resume, 300));
    const now = Math.round(context.currentTime * 48000);
    await context.resume();
    return now;
  });
  const { samples, starts } = await until("the turn is recorded", async () => {
    const take = await recorded(page, 1);
    return take.starts.at(-1) > frame + RATE / 5 && take;
  });
  // The recording has no gaps, so its frames are those of the stream.
  const asked = QUANTUM * starts.findIndex((start) => start >= frame);
  const delayMs = Array.from({ length: 31 }).findIndex((_, ms) => {
    const from = 2 * (asked + (ms * RATE) / 1000);
    return errorDb(samples.subarray(from, from + RATE / 25), turned.subarray(from)) < -50;
  });
  assert.ok(delayMs > 0);
  console.log(`the turn is complete after ${delayMs} ms`);
});

inPage("dragging, keys and the button move the source", async (page) => {
  await embed(page, `src="${media("front.opus")}" loop`);
  await startRecorder(page);
  await click(page, "start");
  await hears(page, "middle");

  // The scene follows the pointer.
  await page.mouse.move(200, 150);
  await page.mouse.down();
  await page.mouse.move(430, 150, { steps: 4 });
  await page.mouse.up();
  await hears(page, "right");
  await holds(page, 'part("globe").getAttribute("aria-label").endsWith("is on the right")');

  await page.keyboard.press("Home");
  for (let i = 0; i < 6; ++i) await page.keyboard.press("ArrowRight");
  await hears(page, "left");
  const spoken = await page.evaluate('part("look").getAttribute("aria-valuetext")');
  assert.equal(spoken, "90 degrees right");

  await click(page, "centre");
  await hears(page, "middle");
});

inPage("turning the phone turns the head, however it is held", async (page) => {
  await embed(page, `src="${media("front.opus")}" loop`);
  await startRecorder(page);
  const point = (alpha, beta) =>
    page.evaluate(
      (angles) => dispatchEvent(Object.assign(new Event("deviceorientation"), angles)),
      { alpha, beta, gamma: 0 },
    );
  await page.evaluate(() => {
    player.play();
    part("sensor").click();
    dispatchEvent(
      Object.assign(new Event("deviceorientation"), { alpha: 200, beta: 90, gamma: 0 }),
    );
  });
  await hears(page, "middle");
  await point(290, 90);
  await hears(page, "right");
  await point(110, 10);
  await hears(page, "left");
  assert.equal(Math.round(await page.evaluate("player.yawDeg")), -90);
});

inPage("the keyboard reaches every control, and each has a name", async (page) => {
  await embed(page, `src="${media("front.opus")}"`);
  await holds(page, "player.duration === 20");
  const names = [];
  for (let i = 0; i < 6; ++i) {
    await page.keyboard.press("Tab");
    names.push(await page.evaluate('player.shadowRoot.activeElement.getAttribute("aria-label")'));
    if (names.at(-1) === "Position") await page.keyboard.press("ArrowRight");
    if (names.at(-1) === "Volume") await page.keyboard.press("Home");
  }
  assert.match(names.join(), /^Direction you face.*,Play,Position,Mute,Volume,Face the front$/);
  assert.deepEqual(await page.evaluate("[player.currentTime, player.volume]"), [5, 0]);
  await page.keyboard.press("k");
  await inState(page, "playing");
  await page.keyboard.press("k");
  await inState(page, "paused");
});

inPage("a seek lands on its sample, by range requests", async (page) => {
  const expected = native("long.opus", "--start=70", "--duration=1");
  await embed(page, 'src="long.opus"');
  await startRecorder(page);
  await holds(page, "player.duration === 90");
  await page.evaluate("player.currentTime = 70; player.play()");

  // The first quantum fades in.
  const { samples } = await recorded(page, RATE / 5);
  assertSame(samples.subarray(2 * QUANTUM, (2 * RATE) / 5), expected.subarray(2 * QUANTUM));
  const fetched = host.requests.slice(1).reduce((sum, [first, end]) => sum + end - first, 0);
  assert.ok(fetched < 0.75 * fs.statSync(path("long.opus")).size, `${fetched} bytes`);

  await page.evaluate("player.currentTime = 89.7");
  await inState(page, "ended");
  await click(page, "play");
  await holds(page, "!player.paused && player.currentTime < 60");
});

inPage("a stalled download waits, and goes on where it stopped", async (page) => {
  const expected = native("long.opus", "--duration=20");
  host.stallAt = 65536;
  await embed(page, 'src="long.opus"');
  await startRecorder(page);
  await page.evaluate("player.play()");
  await holds(page, 'player.currentTime > 0.5 && part("frame").dataset.state === "waiting"');
  const stoppedAt = await page.evaluate("player.currentTime");
  assert.ok(stoppedAt < 5);

  host.resume();
  const first = Math.round(stoppedAt * RATE) + QUANTUM;
  const { samples } = await recorded(page, first + RATE / 5);
  assertSame(samples.subarray(2 * first, 2 * (first + RATE / 10)), expected.subarray(2 * first));
});

// The sound's time is found from its samples, and the picture's from its pixels.
async function videoLeadMs(page, reference) {
  const frames = await page.evaluate(async (chromium) => {
    const video = part("picture").querySelector("video");
    const pen = new OffscreenCanvas(10, 2).getContext("2d", { willReadFrequently: true });
    const frames = [];
    recorder.clear();
    while (frames.length < 15) {
      const shown = await new Promise((go) => video.requestVideoFrameCallback((_, m) => go(m)));
      pen.drawImage(video, 0, 0, 10, 2);
      const { data } = pen.getImageData(0, 0, 10, 1);
      let number = 0;
      for (let bit = 0; bit < 10; ++bit) number += (data[4 * bit + 1] > 127) << bit;
      // Firefox on Linux can hang when it is asked for its output's clock.
      const { context } = player.node;
      const { contextTime, performanceTime } = chromium
        ? context.getOutputTimestamp()
        : { contextTime: context.currentTime, performanceTime: performance.now() };
      frames.push([number, contextTime + (shown.expectedDisplayTime - performanceTime) / 1000]);
    }
    return frames;
  }, CHROMIUM);
  const { samples, starts } = await recorded(page, 2 * QUANTUM);
  const offsetS = (locate(samples.subarray(2 * QUANTUM), reference) - starts[1]) / RATE;
  const leads = frames.map(([number, time]) => 1000 * (number / FRAMES_PER_S - (time + offsetS)));
  return leads.sort((a, b) => a - b);
}

async function comesIntoSync(page, reference) {
  const leads = await until("the video is within 40 ms", async () => {
    const leads = await videoLeadMs(page, reference);
    return leads.slice(2, -2).every((lead) => Math.abs(lead) <= 40) && leads;
  });
  console.log(`the picture leads by ${leads[7].toFixed(0)} ms`);
}

inPage("a video keeps in step with its sound, also after a seek", async (page) => {
  const reference = native("video.webm");
  await embed(page, 'src="video.webm" loop style="width: 320px"');
  await startRecorder(page);
  await page.evaluate("player.play()");
  await comesIntoSync(page, reference);
  await page.evaluate("player.currentTime = 12");
  await holds(page, "player.currentTime > 12.1");
  await comesIntoSync(page, reference);
});

inPage("so does a published one, from a host without range requests", async (page) => {
  bearing("publish", media("front.wav"), "film", "--video", media("picture.webm"));
  const reference = native("film/front.webm");
  host.kind = "whole";
  await page.setViewport({ width: 340, height: 420 });
  await visit(page, "film/");
  await startRecorder(page);
  await page.evaluate('player.setAttribute("loop", ""); player.currentTime = 9; player.play()');
  await holds(page, "player.currentTime > 9.1");
  await comesIntoSync(page, reference);
});

// Firefox has no WebGL without a display.
const WITH_WEBGL = { skip: !CHROMIUM };

inPage(
  "the picture turns with the head",
  async (page) => {
    await embed(page, `src="${media("video.webm")}"`);
    await holds(page, '!!part("picture").querySelector("canvas")');
    for (const [yawDeg, colour] of [
      [90, 0],
      [-90, 2],
    ]) {
      await page.evaluate(`player.face(${yawDeg}, -30)`);
      await until(`the view at ${yawDeg} has its colour`, async () => {
        await page.screenshot({ path: path("view.png") });
        const pixel = ffmpeg(
          ..."-i view.png -vf crop=2:2:200:220 -f rawvideo -pix_fmt rgb24 -".split(" "),
        );
        return [0, 1, 2].every((i) => pixel[i] > 200 === (i === colour));
      });
    }
  },
  WITH_WEBGL,
);

inPage(
  "a headset turns the head",
  async (page) => {
    const emulator = new URL("../node_modules/iwer/build/iwer.min.js", import.meta.url);
    await page.evaluateOnNewDocument(`${fs.readFileSync(emulator)};
      window.device = new IWER.XRDevice(IWER.metaQuest3);
      device.installRuntime({ forceInstall: true });`);
    await embed(page, `src="${media("front.opus")}" loop`);
    await startRecorder(page);
    await holds(page, '!part("headset").hidden');
    await click(page, "headset");
    await page.evaluate("device.quaternion.set(0, Math.SQRT1_2, 0, Math.SQRT1_2)"); // to the left
    await hears(page, "right");
    await page.evaluate("device.activeSession.end()");
    await hears(page, "middle");
  },
  WITH_WEBGL,
);

inPage("tags are shown as text, on a page that has been published", async (page) => {
  fs.copyFileSync(path(media("scene.opus")), path('a "b" #1 {é}.opus'));
  bearing("publish", 'a "b" #1 {é}.opus', "site", "--sofa", "/usr/share/libmysofa/default.sofa");
  await page.setViewport({ width: 320, height: 600 });
  await visit(page, "site/");
  await click(page, "play");
  await holds(page, "player.currentTime > 0.1");
  assert.deepEqual(
    [await page.title(), await textOf(page, "title"), await textOf(page, "artist")],
    [TITLE, TITLE, "Tests"],
  );
  assert.equal(await page.evaluate("window.injected"), undefined);
  assert.equal(await page.evaluate("document.documentElement.scrollWidth"), 320);
});

inPage("a bad or missing file gives a message, and the next one plays", async (page) => {
  await embed(page, "");
  for (const [name, cause] of [
    ["absent.opus", "absent.opus: no such file"],
    ["package.json", "package.json: not a bearing stream"],
    [media("plain.opus"), "plain.opus: not a bearing stream"],
  ]) {
    await page.evaluate(`player.src = "${name}"`);
    await holds(page, `part("alert").textContent.startsWith("${cause}")`);
  }
  await page.evaluate(`player.src = "${media("scene.opus")}"; player.play()`);
  await holds(page, "player.currentTime > 0.1");
  assert.deepEqual([await textOf(page, "alert"), await textOf(page, "title")], ["", TITLE]);
});

inPage("a file can be dropped on the page for that", async (page) => {
  await visit(page, `${DIST.slice(1)}/drop.html`);
  await page.evaluate(async (name) => {
    const files = [new File([await (await fetch(`/${name}`)).blob()], "mine.opus")];
    document.dispatchEvent(Object.assign(new Event("drop"), { dataTransfer: { files } }));
  }, media("front.opus"));
  await startRecorder(page);
  await click(page, "start");
  await hears(page, "middle");
  assert.equal(await textOf(page, "title"), "mine.opus");
});

inPage("without WebAssembly it plays the file's plain stereo, if there is one", async (page) => {
  await page.evaluateOnNewDocument(() => {
    delete window.WebAssembly;
    const { play } = HTMLMediaElement.prototype;
    HTMLMediaElement.prototype.play = function () {
      if (!this.muted) window.playing = this;
      return play.call(this);
    };
  });
  await embed(page, `src="${media("left.opus")}" loop`);
  await inState(page, "ready");
  assert.match(await textOf(page, "hint"), /Plain stereo/);
  await click(page, "start");
  await holds(page, "player.currentTime > 0.1");
  await page.evaluate("window.source = new AudioContext().createMediaElementSource(playing)");
  await startRecorder(page, "window.source");
  await hears(page, "left");

  for (const [without, withMix] of [
    ["scene.brg", "plain.opus"],
    ["old.brg", "old.opus"],
    ["tagged.brg", "scene.opus"],
    ["bare.webm", "scene.webm"],
    ["copied.mp4", "scene.mp4"],
  ]) {
    await page.evaluate(`player.src = "${media(without)}"`);
    await holds(page, `part("alert").textContent.startsWith("${without}: it has no plain stereo")`);
    await page.evaluate(`player.src = "${media(withMix)}"`);
    await inState(page, "ready");
    assert.match(await textOf(page, "hint"), /Plain stereo/);
  }
});

for (const name of ["scene.brg", "bare.webm", "copied.mp4"]) {
  inPage(`the browser's own decoder plays ${name} as silence`, async (page) => {
    await embed(page, "");
    const { duration, heard, played } = await page.evaluate(async (name) => {
      const bytes = await (await fetch(name)).arrayBuffer();
      const sound = await new OfflineAudioContext(2, 1, 48000).decodeAudioData(bytes);
      const audio = Object.assign(new Audio(`${name}#t=2.8`), { muted: true });
      const played = await new Promise((done) => {
        audio.onended = audio.onerror = (event) => done(event.type);
        audio.play().catch((error) => done(error.message));
      });
      const heard = [0, 1].some((side) => sound.getChannelData(side).some((x) => x !== 0));
      return { duration: sound.duration, heard, played };
    }, media(name));
    assert.deepEqual({ heard, played }, { heard: false, played: "ended" });
    assert.ok(Math.abs(duration - 3.01) < 0.04, `it lasts ${duration} s`);
  });
}

for (const name of ["scene.opus", "scene.webm", "scene.mp4"]) {
  inPage(`the browser's own decoder plays ${name} as stereo`, async (page) => {
    ffmpeg("-c:a", "libopus", "-i", media("scene.opus"), "-c:a", "pcm_f32le", "pair.wav");
    const expected = readWav("pair.wav");
    await embed(page, "");
    const { channels, samples } = await page.evaluate(async (name) => {
      const bytes = await (await fetch(name)).arrayBuffer();
      const sound = await new OfflineAudioContext(2, 1, 48000).decodeAudioData(bytes);
      const samples = Array.from({ length: 48000 }, (_, i) => sound.getChannelData(i % 2)[i >> 1]);
      return { channels: sound.numberOfChannels, samples };
    }, media(name));
    assert.equal(channels, 2);

    // Outside Ogg, Chromium's decodeAudioData() drops up to the pre-skip a second time.
    const shifts = Array.from(
      { length: name.endsWith(".opus") ? 1 : 2 * PRE_SKIP + 1 },
      (_, i) => (i + 1) >> 1,
    );
    const excerpt = samples.slice(20_000, 24_000);
    const errorAt = (shift, i) =>
      errorDb(excerpt, expected.subarray(20_000 + (i % 2 ? 2 : -2) * shift));
    const error = Math.min(...shifts.map(errorAt));
    assert.ok(error < -40, `the error is ${error} dB`);
  });
}
