// A Node program of release 2's time. What it hears goes to standard output as floats.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { BearingError, Decoder, SAMPLE_RATE, UnsupportedError } from "bearing-web";

const say = ({ samples }) => process.stdout.write(new Uint8Array(samples.buffer));

assert.equal(SAMPLE_RATE, 48000);
assert.ok(new UnsupportedError("") instanceof BearingError);
await assert.rejects(
  Decoder.open(readFileSync("own.head"), { name: "junk.opus" }),
  (error) => error instanceof BearingError && error.message.includes("junk.opus"),
);
await assert.rejects(Decoder.open(readFileSync("mix.opus"), { signal: AbortSignal.abort() }));

const file = await Decoder.open(readFileSync("mix.opus"), { to: "ambix:1" });
assert.deepEqual([file.channels, file.order, file.seekable], [4, 3, true]);
assert.deepEqual([file.tags.get("TITLE"), await file.duration()], ["Room", 28800]);
file.setPose({ yawDeg: 30, pitchDeg: 10, rollDeg: -5, positionM: [0.3, 0, 0] });
file.setMix({ gainDb: -3, balance: 0.5 });
file.seek(20000);
let position = 20000;
for await (const block of file) {
  assert.deepEqual([block.position, block.channels], [position, 4]);
  position += block.samples.length / 4;
  say(block);
}
assert.equal(await file.read(), undefined);
file.close();

const stream = new Blob([readFileSync("chain.opus")]).stream();
const live = await Decoder.open(stream, { to: "ambix:1", onWarning: assert.fail });
assert.deepEqual([live.seekable, await live.duration()], [false, undefined]);
live.setPose({ orientation: [0.8, 0.2, -0.4, 0.4] });
for await (const block of live) say(block);
assert.equal(live.tags.get("TITLE"), "Three");

for (const name of ["mix.webm", "mix.mp4"]) {
  const film = await Decoder.open(new Blob([readFileSync(name)]), { to: "ambix:1" });
  film.seek(69600);
  const blocks = [];
  for await (const block of film) blocks.push(block);
  assert.equal(blocks[0].position, 69600);
  say({ samples: Float32Array.from(blocks.flatMap(({ samples }) => [...samples])).slice(0, 9600) });
}
