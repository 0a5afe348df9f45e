// Pages of release 2's time. Each exported function is a test, which throws if it fails.

import { BearingError } from "bearing-web";
import "bearing-web/player";
import { BearingNode } from "bearing-web/web-audio";

function check(condition) {
  if (!condition) throw new Error("this does not hold");
}

async function until(condition) {
  for (const end = Date.now() + 60_000; !condition(); ) {
    if (Date.now() > end) throw new Error(`this never held: ${condition}`);
    await new Promise((resume) => setTimeout(resume, 10));
  }
}

/** The types of the events that have come so far. */
function listen(target, types) {
  const seen = new Set();
  for (const type of types.split(" ")) target.addEventListener(type, () => seen.add(type));
  return seen;
}

async function embed(attributes) {
  document.body.innerHTML = `<bearing-player ${attributes}></bearing-player>`;
  const player = document.body.firstChild;
  const seen = listen(player, "loadedmetadata timeupdate play playing pause ended error");
  await until(() => seen.has("error") || (seen.has("loadedmetadata") && player.duration > 0));
  return { player, seen, shown: player.shadowRoot };
}

export async function src() {
  const { player, seen, shown } = await embed('src="mix.opus"');
  check(player.src.endsWith("mix.opus") && !player.error && player.node instanceof BearingNode);
  check(player.duration === 0.6 && player.paused && !player.ended && player.currentTime === 0);
  check(player.tags.get("ARTIST") === "Bells" && shown.textContent.includes("Room"));
  check(player.volume === 1 && !player.muted);
  Object.assign(player, { volume: 0.5, muted: true, currentTime: 0.25 });
  check(player.volume === 0.5 && player.muted && player.currentTime === 0.25);
  player.face(40, -10);
  check(Math.hypot(player.yawDeg - 40, player.pitchDeg + 10) < 0.01);
  player.play();
  await until(() => seen.has("ended"));
  check(player.ended && ["play", "playing", "timeupdate"].every((type) => seen.has(type)));

  player.src = "chain.opus";
  await until(() => player.duration === 0.75);
  player.load(await (await fetch("scene.brg")).blob());
  await until(() => player.duration === 0.6);
}

export async function label() {
  const { shown } = await embed('src="mix.opus" label="Dawn chorus"');
  check(shown.textContent.includes("Dawn chorus") && !shown.textContent.includes("Room"));
}

export async function loop() {
  const { player, seen } = await embed('src="mix.opus" loop');
  let [latest, startedOver] = [0, false];
  player.addEventListener("timeupdate", () => {
    startedOver ||= player.currentTime < latest;
    latest = player.currentTime;
  });
  player.play();
  await until(() => startedOver);
  check(!player.paused && !seen.has("ended"));
  player.pause();
  await until(() => player.paused && seen.has("pause"));
}

export async function head() {
  const { player, seen } = await embed('src="mix.opus" head="own.head"');
  player.play();
  await until(() => seen.has("ended"));
  check(!player.error);

  const wrong = await embed('src="mix.opus" head="scene.brg"');
  await until(() => wrong.seen.has("error"));
  check(wrong.player.error instanceof BearingError);
  check(wrong.player.error.message.includes("scene.brg"));
}

// A flat picture is shown by a video element, and a sphere by a further canvas.
export async function videoAndFlat() {
  const canvases = ({ shown }) => shown.querySelectorAll("canvas").length;
  const hasPicture = ({ shown }) => shown.querySelector("video")?.videoWidth === 64;
  const sound = await embed('src="mix.webm"');
  check(!hasPicture(sound));

  const sphere = await embed('src="mix.opus" video="scene.webm"');
  await until(() => hasPicture(sphere) && canvases(sphere) > canvases(sound));
  const flat = await embed('src="mix.mp4" flat');
  await until(() => hasPicture(flat));
  check(canvases(flat) === canvases(sound));
}

export async function node() {
  const context = new AudioContext({ sampleRate: 48000 });
  const sound = await BearingNode.open(context, "mix.opus", { to: "ambix:1" });
  const seen = listen(sound, "statechange timeupdate");
  let wave;
  sound.addEventListener("waves", ({ detail }) => {
    if (detail.time >= 0) wave ??= detail.waves[0];
  });
  await until(() => sound.duration === 0.6);
  check(sound.state === "paused" && sound.seekable && !sound.hasVideo && !sound.error);
  check(sound.tags.get("TITLE") === "Room" && sound.channelCount === 4);
  sound.connect(context.destination);
  sound.setPose({ yawDeg: 30 });
  sound.setMix({ gainDb: -3, balance: 0.5 });
  sound.seek(0.125);
  sound.pause();
  check(sound.currentTime === 0.125);
  sound.play();
  await until(() => sound.state === "ended");
  check(seen.size === 2 && wave.direction.length === 3 && wave.band < 14 && wave.energy > 0);
  sound.close();
  await context.close();
}
