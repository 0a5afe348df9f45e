// Ogg. A file starts to play as a stream would, from its first bytes. A second reader searches it
// for its links and its end, and serves the seeks.

import { BlockCache, liveSupply, type Supply } from "./blocks.js";
import { type Feed, NOT_YET, Reader } from "./reader.js";
import type { Source } from "./source.js";
import type { Item, Link, Track, Warn } from "./track.js";

function feedBytes(reader: Reader, supply: Supply): Feed {
  let missing: number | undefined;
  return {
    callbacks: {
      read_bytes: (offset, pointer, count) => {
        const bytes = missing === undefined ? supply.at(offset) : undefined;
        if (!bytes) {
          missing ??= offset;
          return NOT_YET;
        }
        reader.native.bytes(pointer, count).set(bytes.subarray(0, count));
        return Math.min(bytes.length, count);
      },
    },
    catchUp: () => {
      const offset = missing;
      missing = undefined;
      if (offset !== undefined) return supply.fetch(offset);
      supply.release();
      return undefined;
    },
  };
}

export async function openOgg(
  module: WebAssembly.Module,
  source: Source,
  warn: Warn,
  signal: AbortSignal,
): Promise<Track> {
  const bytes = "size" in source ? new BlockCache(source) : liveSupply(source.stream, signal);
  const cache = bytes instanceof BlockCache ? bytes : undefined;
  const supply = bytes instanceof BlockCache ? bytes.supply() : bytes;

  const streaming = new Reader(module, (reader) => feedBytes(reader, supply), warn);
  streaming.native.exports.ogg_open(-1);
  let opened: AsyncGenerator<Item, void> | undefined = streaming.items();
  const firstLink = (await opened.next()).value as Link; // or it has thrown

  let indexing: Promise<Index> | undefined;
  const index = (file: BlockCache): Promise<Index> => {
    indexing ??= makeIndex(module, file, warn).catch((error: unknown) => {
      indexing = undefined;
      throw error;
    });
    return indexing;
  };

  let readings = 0;
  return {
    firstLink,
    hasVideo: false,
    seekable: cache !== undefined,
    duration: async () => cache && (await index(cache)).duration,
    async *read(position) {
      const reading = ++readings;
      const rest = opened;
      opened = undefined;
      if (rest && position === 0) {
        yield firstLink;
        yield* rest;
      } else if (cache) {
        const { reader, duration } = await index(cache);
        if (reading === readings) yield* reader.from(Math.min(position, duration));
      }
    },
    close: () => {},
  };
}

interface Index {
  reader: Reader;
  duration: number;
}

async function makeIndex(module: WebAssembly.Module, file: BlockCache, warn: Warn): Promise<Index> {
  let report: Warn = () => {}; // each try of the search would repeat its warnings
  const feed = (reader: Reader): Feed => feedBytes(reader, file.supply());
  const reader = new Reader(module, feed, (message) => report(message));
  await reader.complete(() => reader.native.exports.ogg_open(file.size));
  report = warn;
  return { reader, duration: reader.native.exports.reader_duration() };
}
