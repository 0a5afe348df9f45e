// WebM, Matroska and MP4, through Mediabunny. This file is loaded only for those.

import {
  CustomSource,
  type EncodedPacket,
  EncodedPacketSink,
  Input,
  type InputAudioTrack,
  MATROSKA,
  MP4,
  QTFF,
  ReadableStreamSource,
  UrlSource,
  WEBM,
} from "mediabunny";
import { RETRY_DELAYS_S } from "./http.js";
import { Native } from "./native.js";
import type { Source } from "./source.js";
import { type Item, type Link, SAMPLE_RATE, type Track, type Warn } from "./track.js";

/** A decoder settles within 320 ms of a key packet, and those are at most 1 s apart (spec 8). */
const LEAD_FRAMES = 1.4 * SAMPLE_RATE;

/** A longer gap is skipped, and not concealed (spec 11). */
const MAX_GAP_FRAMES = SAMPLE_RATE;

const CACHE_BYTES = 16 << 20;

interface Opening {
  link: Link;
  block: number;
  /** How much later the scene leaves the decoder than the container's times say. */
  lag: number;
  /** Where the first packet starts, and its first frame that is heard. */
  origin: number;
  start: number;
  first: EncodedPacket;
}

export async function openMovie(
  module: WebAssembly.Module,
  source: Source,
  warn: Warn,
): Promise<Track> {
  const input = new Input({ formats: [MP4, QTFF, WEBM, MATROSKA], source: adapt(source) });
  try {
    const [audio, opening] = await findTrack(module, input);
    const seekable = "size" in source;
    const stated = seekable ? await audio.getDurationFromMetadata() : null;
    const end = stated === null ? undefined : framesOf(stated);
    await addTags(opening.link.tags, input);
    return {
      firstLink: opening.link,
      hasVideo: (await input.getVideoTracks()).length > 0,
      seekable,
      duration: async () =>
        seekable ? (end ?? framesOf(await audio.computeDuration())) : undefined,
      read: (position) => read(new EncodedPacketSink(audio), opening, position, end ?? 0, warn),
      close: () => input.dispose(),
    };
  } catch (error) {
    input.dispose();
    throw error;
  }
}

function framesOf(seconds: number): number {
  return Math.round(seconds * SAMPLE_RATE);
}

function adapt(source: Source): UrlSource | CustomSource | ReadableStreamSource {
  // A read that needs the failed bytes will fail in its turn.
  const options = { maxCacheSize: CACHE_BYTES, handleUnhandledError: (): void => {} };
  if ("stream" in source) return new ReadableStreamSource(source.stream, options);
  if (source.url) {
    const getRetryDelay = (tries: number): number | null => RETRY_DELAYS_S[tries - 1] ?? null;
    return new UrlSource(source.url, { ...options, getRetryDelay });
  }
  const { size, read } = source;
  return new CustomSource({ ...options, getSize: () => size, read, prefetchProfile: "fileSystem" });
}

/** The first audio track that is bearing. */
async function findTrack(
  module: WebAssembly.Module,
  input: Input,
): Promise<[InputAudioTrack, Opening]> {
  const tracks = await input.getAudioTracks();
  let cause: unknown;
  for (const track of tracks) {
    if ((await track.getCodec()) !== "opus") continue;
    try {
      return [track, await probe(module, track)];
    } catch (error) {
      cause ??= error;
    }
  }
  if (tracks.length === 0) throw new Error("it has no sound, or is damaged");
  throw cause ?? new Error("not a bearing stream: its sound is not Opus");
}

async function probe(module: WebAssembly.Module, track: InputAudioTrack): Promise<Opening> {
  const sink = new EncodedPacketSink(track);
  const first = await sink.getFirstPacket();
  if (!first) throw new Error("it is truncated before its first packet of audio");

  let opening: Opening | undefined;
  const native: Native = new Native(module, {
    on_link: (pointer, size, order, headLocked, block, preSkip, lag) => {
      const setup = native.bytes(pointer, size).slice();
      // The container has taken the pre-skip off its times, but WebM rounds them to milliseconds.
      const stated = framesOf(first.timestamp);
      const origin = Math.abs(stated + preSkip) <= SAMPLE_RATE / 1000 ? -preSkip : stated;
      const link: Link = { kind: "link", setup, order, headLocked: !!headLocked, tags: new Map() };
      opening = { link, block, lag, origin, start: Math.max(origin + preSkip, 0), first };
    },
  });
  const head = (await track.getDecoderConfig())?.description ?? new ArrayBuffer(0);
  native.give(
    ArrayBuffer.isView(head)
      ? new Uint8Array(head.buffer, head.byteOffset, head.byteLength)
      : new Uint8Array(head),
  );
  native.exports.track_open();

  let packet: EncodedPacket | null = first;
  for (; packet; packet = await sink.getNextPacket(packet)) {
    native.give(packet.data);
    native.exports.track_probe();
    if (opening) return opening;
  }
  return native.exports.track_refuse();
}

async function addTags(tags: Map<string, string>, input: Input): Promise<void> {
  const { title, artist, album, comment } = await input.getMetadataTags();
  for (const [name, value] of Object.entries({ title, artist, album, comment })) {
    if (value) tags.set(name.toUpperCase(), value);
  }
}

async function* read(
  sink: EncodedPacketSink,
  { link, block, lag, origin, start, first }: Opening,
  from: number,
  end: number,
  warn: Warn,
): AsyncGenerator<Item, void> {
  const lead = from - LEAD_FRAMES;
  const sought = lead > start ? await sink.getPacket(lead / SAMPLE_RATE) : null;
  yield link;

  const placed = (bytes: Uint8Array, due: number, limit = Number.POSITIVE_INFINITY): Item => {
    const position = due - lag;
    const length = Math.min(Math.max(limit - position, 0), block);
    const skip = Math.min(Math.max(start - position, 0), length);
    return { kind: "packet", bytes, position, skip, frames: length - skip };
  };
  const lost = new Uint8Array();

  let next: number | undefined;
  let packet: EncodedPacket | null = sought ?? first;
  while (packet) {
    const due = origin + block * Math.round((framesOf(packet.timestamp) - origin) / block);
    const gap = due - (next ?? due);
    if (gap > 0) warn(`at ${((due - gap) / SAMPLE_RATE).toFixed(3)} s: packets are missing`);
    for (let at = due - gap; at < due && gap <= MAX_GAP_FRAMES; at += block) yield placed(lost, at);
    next = due + block;

    // The stated end counts only within the last packet. The bytes are copied, or a message to
    // the worklet would take along all that they are a view of.
    const last = end > due && end < next && !(await sink.getNextPacket(packet));
    const limit = last ? end : next;
    yield placed(packet.data.slice(), due, limit);
    packet = await sink.getNextPacket(packet);
    if (!packet && limit > next - lag) yield placed(lost, next, limit);
  }
}
