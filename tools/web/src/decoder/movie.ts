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
import { type Feed, NOT_YET, Reader } from "./reader.js";
import type { Source } from "./source.js";
import { type Item, type Link, SAMPLE_RATE, type Track, type Warn } from "./track.js";

const CACHE_BYTES = 16 << 20;

interface Opening {
  audio: InputAudioTrack;
  statedEndS: number | null;
  reader: Reader;
  link: Link;
}

export async function openMovie(
  module: WebAssembly.Module,
  source: Source,
  warn: Warn,
): Promise<Track> {
  const input = new Input({ formats: [MP4, QTFF, WEBM, MATROSKA], source: adapt(source) });
  try {
    const seekable = "size" in source;
    const { audio, statedEndS, reader, link } = await findTrack(input, (track) =>
      openTrack(module, track, seekable, warn),
    );
    await addTags(link.tags, input);
    let atStart = true;
    return {
      firstLink: link,
      hasVideo: (await input.getVideoTracks()).length > 0,
      seekable,
      duration: async () =>
        seekable
          ? Math.round((statedEndS ?? (await audio.computeDuration())) * SAMPLE_RATE)
          : undefined,
      async *read(position): AsyncGenerator<Item, void> {
        const items = atStart && position === 0 ? reader.items() : reader.from(position);
        atStart = false;
        yield link; // with its tags
        for await (const item of items) if (item.kind === "packet") yield item;
      },
      close: () => input.dispose(),
    };
  } catch (error) {
    input.dispose();
    throw error;
  }
}

export function adapt(source: Source): UrlSource | CustomSource | ReadableStreamSource {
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

export function bytesOf(data: AllowSharedBufferSource = new ArrayBuffer(0)): Uint8Array {
  return ArrayBuffer.isView(data)
    ? new Uint8Array(data.buffer, data.byteOffset, data.byteLength)
    : new Uint8Array(data);
}

/** The first audio track that is bearing. */
async function findTrack(
  input: Input,
  open: (track: InputAudioTrack) => Promise<Opening>,
): Promise<Opening> {
  const tracks = await input.getAudioTracks();
  let cause: unknown;
  for (const track of tracks) {
    if ((await track.getCodec()) !== "opus") continue;
    try {
      return await open(track);
    } catch (error) {
      cause ??= error;
    }
  }
  if (tracks.length === 0) throw new Error("it has no sound, or is damaged");
  throw cause ?? new Error("not a bearing stream: its sound is not Opus");
}

async function openTrack(
  module: WebAssembly.Module,
  audio: InputAudioTrack,
  seekable: boolean,
  warn: Warn,
): Promise<Opening> {
  const sink = new EncodedPacketSink(audio);
  const first = await sink.getFirstPacket();
  if (!first) throw new Error("it is truncated before its first packet of audio");
  const head = bytesOf((await audio.getDecoderConfig())?.description);
  const statedEndS = seekable ? await audio.getDurationFromMetadata() : null;

  const reader = new Reader(module, (self) => feedPackets(self, sink, first), warn);
  reader.native.give(head);
  reader.native.exports.track_open(first.timestamp, statedEndS ?? 0, seekable);
  const link = (await reader.items().next()).value as Link; // or it has thrown
  return { audio, statedEndS, reader, link };
}

function feedPackets(reader: Reader, sink: EncodedPacketSink, first: EncodedPacket): Feed {
  type Cursor = { fetch(): Promise<EncodedPacket | null>; packet?: EncodedPacket | null };
  let cursor: Cursor = { fetch: async () => first };
  let starved = false;
  return {
    callbacks: {
      read_sample: (timePointer) => {
        const { packet } = cursor;
        starved = packet === undefined;
        if (!packet) return starved ? NOT_YET : 0;
        reader.native.give(packet.data);
        const memory = new DataView(reader.native.exports.memory.buffer);
        memory.setFloat64(timePointer, packet.timestamp, true);
        cursor = { fetch: () => sink.getNextPacket(packet) };
        return 1;
      },
      seek_track: (timeS) => {
        const early = timeS <= first.timestamp;
        cursor = { fetch: async () => (early ? first : ((await sink.getPacket(timeS)) ?? first)) };
      },
    },
    catchUp: () => {
      if (!starved) return undefined;
      starved = false;
      const waiting = cursor; // a seek may replace it meanwhile
      return waiting.fetch().then((packet) => {
        waiting.packet = packet;
      });
    },
  };
}

async function addTags(tags: Map<string, string>, input: Input): Promise<void> {
  const { title, artist, album, comment } = await input.getMetadataTags();
  for (const [name, value] of Object.entries({ title, artist, album, comment })) {
    if (value) tags.set(name.toUpperCase(), value);
  }
}
