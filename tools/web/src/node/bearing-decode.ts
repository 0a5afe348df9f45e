#!/usr/bin/env node

import { readFileSync } from "node:fs";
import { constants } from "node:os";
import { parseArgs } from "node:util";
import { messageOf } from "../decoder/errors.js";
import { checkTarget } from "../decoder/open.js";
import { isSameFile, OutputFile, onFile, openInput } from "./files.js";
import { BearingError, Decoder, type Options, type Pose, type Target } from "./index.js";
import { wavHeader } from "./wav.js";

const USAGE = `usage: bearing-decode IN OUT [OPTIONS]

Decodes a bearing stream in Ogg, WebM or MP4 to a WAV file of floats at 48 kHz.
IN may be a URL, and "-" is standard input or output.

  --to TARGET   binaural (the default), stereo, ambix:1 to ambix:7, or transport
  --head FILE   a head that \`bearing head\` has made, for binaural
  --yaw DEG     turn the head to the left; --yaw=-30 turns it to the right
  --pitch DEG   lift the nose
  --roll DEG    lower the right ear
`;

interface Job {
  input: string;
  output: string;
  to: Target;
  head: string | undefined;
  pose: Pose;
}

function parse(): Job | undefined {
  const text = { type: "string" } as const;
  const help = { type: "boolean", short: "h" } as const;
  const { values, positionals } = parseArgs({
    options: { to: text, head: text, yaw: text, pitch: text, roll: text, help },
    allowPositionals: true,
  });
  if (values.help) return undefined;
  if (positionals.length !== 2) throw new Error("give IN and OUT; see bearing-decode --help");

  const angle = (name: "yaw" | "pitch" | "roll"): number => {
    const degrees = Number(values[name] ?? 0);
    if (!Number.isFinite(degrees)) throw new Error(`--${name}: "${values[name]}" is not a number`);
    return degrees;
  };
  const [input, output] = positionals;
  const to = (values.to ?? "binaural") as Target;
  checkTarget(to, values.head !== undefined);
  const pose = { yawDeg: angle("yaw"), pitchDeg: angle("pitch"), rollDeg: angle("roll") };
  return { input, output, to, head: values.head, pose };
}

async function run({ input, output, to, head, pose }: Job): Promise<void> {
  if ([input, head].some((path) => path && isSameFile(path, output))) {
    throw new BearingError(`${output}: the output would overwrite an input`);
  }
  const name = input === "-" ? "standard input" : input;
  const options: Options = { to, name, onWarning: (message) => say(`warning: ${message}`) };
  if (head) {
    const bytes = onFile(head, () => readFileSync(head));
    options.head = Object.assign(new Uint8Array(bytes), { name: head });
  }
  const decoder = await Decoder.open(openInput(input), options);
  decoder.setPose(pose);

  const { channels } = decoder;
  const file = new OutputFile(output);
  await file.write(wavHeader(channels));
  let dataBytes = 0;
  for await (const block of decoder) {
    if (block.channels !== channels) {
      throw new BearingError(`${name}: its links give ${channels} and ${block.channels} channels`);
    }
    await file.write(new Uint8Array(block.samples.buffer));
    dataBytes += block.samples.byteLength;
  }
  file.commit(wavHeader(channels, dataBytes));
  decoder.close();
}

function say(message: string): void {
  process.stderr.write(`bearing-decode: ${message.replace(/\s*\n/g, " ")}\n`);
}

// Leaving by exit() removes an unfinished file.
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const) {
  process.on(signal, () => process.exit(128 + constants.signals[signal]));
}
process.stdout.on("error", () => {}); // the write that failed reports it

let status = 2; // for a fault of the command line
try {
  const job = parse();
  status = 1;
  if (job) await run(job);
  else process.stdout.write(USAGE);
} catch (error) {
  say(messageOf(error));
  process.exit(status);
}
