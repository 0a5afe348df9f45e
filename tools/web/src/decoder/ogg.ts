// Ogg, through the C++ PacketReader. A file starts to play as a stream would, from its first
// bytes. A second reader searches it for its links and its end, and serves the seeks.

import { BlockCache, liveSupply, type Supply } from "./blocks.js";
import { Native } from "./native.js";
import type { Source } from "./source.js";
import { addTag, type Item, type Link, type Track, type Warn } from "./track.js";

const NOT_YET = -1;

class Reader {
  readonly #native: Native;
  readonly #supply: Supply;
  #missing: number | undefined;
  #item: Item | undefined;
  #turn = 0;

  constructor(module: WebAssembly.Module, supply: Supply, warn: Warn) {
    const utf8 = new TextDecoder();
    const native: Native = new Native(module, {
      read_bytes: (offset, pointer, count) => {
        const bytes = this.#missing === undefined ? supply.at(offset) : undefined;
        if (!bytes) {
          this.#missing ??= offset;
          return NOT_YET;
        }
        native.bytes(pointer, count).set(bytes.subarray(0, count));
        return Math.min(bytes.length, count);
      },
      on_link: (setup, size, order, headLocked) => {
        this.#item = {
          kind: "link",
          setup: native.bytes(setup, size).slice(),
          order,
          headLocked: headLocked !== 0,
          tags: new Map(),
        };
      },
      on_tag: (name, nameSize, value, valueSize) => {
        const text = utf8.decode(native.bytes(value, valueSize));
        addTag((this.#item as Link).tags, utf8.decode(native.bytes(name, nameSize)), text);
      },
      on_packet: (pointer, size, position, skip, frames) => {
        const bytes = native.bytes(pointer, size).slice();
        this.#item = { kind: "packet", bytes, position, skip, frames };
      },
      on_warning: (text, size) => warn(native.ascii(text, size)),
    });
    this.#native = native;
    this.#supply = supply;
  }

  /** From the first byte on, without seeking. */
  stream(): AsyncGenerator<Item, void> {
    this.#native.exports.ogg_open(-1);
    return this.#items(this.#turn);
  }

  /** Gives the duration. */
  async index(size: number): Promise<number> {
    await this.#complete(this.#turn, () => this.#native.exports.ogg_open(size));
    return this.#native.exports.ogg_duration();
  }

  async *from(position: number): AsyncGenerator<Item, void> {
    const turn = ++this.#turn;
    if (await this.#complete(turn, () => this.#native.exports.ogg_seek(position))) {
      yield* this.#items(turn);
    }
  }

  async *#items(turn: number): AsyncGenerator<Item, void> {
    let found = false;
    const step = (): void => {
      found = this.#native.exports.ogg_step() !== 0;
    };
    while ((await this.#complete(turn, step)) && found) yield this.#item as Item;
  }

  // Repeats a call until it has had all the bytes that it asks for. A search starts over each
  // time, and a step goes on where it was. False if a later seek has taken the reader.
  async #complete(turn: number, call: () => void): Promise<boolean> {
    while (turn === this.#turn) {
      this.#missing = undefined;
      call();
      if (this.#missing === undefined) {
        this.#supply.release();
        return true;
      }
      await this.#supply.fetch(this.#missing);
    }
    return false;
  }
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

  let opened: AsyncGenerator<Item, void> | undefined = new Reader(module, supply, warn).stream();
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
  const reader = new Reader(module, file.supply(), (message) => report(message));
  const duration = await reader.index(file.size);
  report = warn;
  return { reader, duration };
}
