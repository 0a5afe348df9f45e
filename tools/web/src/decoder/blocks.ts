// The C++ reads bytes without waiting, and the network makes one wait. A Supply stands between.

import { BLOCK_BYTES } from "./http.js";
import { type FileSource, readAtLeast } from "./source.js";

export interface Supply {
  /** Some bytes from `offset` on, none at the end, or nothing if they have to be fetched. */
  at(offset: number): Uint8Array | undefined;
  fetch(offset: number): Promise<void>;
  /** Says that the bytes fetched so far are no longer needed. */
  release(): void;
}

const CACHED_BLOCKS = 128;
const READ_AHEAD_BLOCKS = 2;

/** The blocks of a file that were used last. A seek probes some that the search for the end did. */
export class BlockCache {
  readonly #file: FileSource;
  readonly #blocks = new Map<number, Promise<Uint8Array>>();

  constructor(file: FileSource) {
    this.#file = file;
  }

  get size(): number {
    return this.#file.size;
  }

  /** It keeps what it has fetched until that is released, so a repeated search gets further. */
  supply(): Supply {
    const held = new Map<number, Uint8Array>();
    let released = false;
    return {
      at: (offset) =>
        offset >= this.size
          ? new Uint8Array()
          : held.get(Math.floor(offset / BLOCK_BYTES))?.subarray(offset % BLOCK_BYTES),
      fetch: async (offset) => {
        const index = Math.floor(offset / BLOCK_BYTES);
        const block = this.#block(index);
        if (released && held.has(index - 1)) this.#readAhead(index);
        if (released) held.clear();
        released = false;
        held.set(index, await block);
      },
      release: () => {
        released = true;
      },
    };
  }

  #readAhead(index: number): void {
    const last = Math.min(index + READ_AHEAD_BLOCKS, (this.size - 1) / BLOCK_BYTES);
    for (let next = index + 1; next <= last; ++next) this.#block(next);
  }

  #block(index: number): Promise<Uint8Array> {
    let block = this.#blocks.get(index);
    if (!block) {
      const start = index * BLOCK_BYTES;
      block = this.#file.read(start, Math.min(start + BLOCK_BYTES, this.size));
      block.catch(() => this.#blocks.delete(index));
    }
    this.#blocks.delete(index); // a Map keeps its order, so the first is the stalest
    this.#blocks.set(index, block);
    if (this.#blocks.size > CACHED_BLOCKS) this.#blocks.delete([...this.#blocks.keys()][0]);
    return block;
  }
}

export function liveSupply(stream: ReadableStream<Uint8Array>, signal: AbortSignal): Supply {
  const reader = stream.getReader();
  signal.addEventListener("abort", () => reader.cancel().catch(() => {}));
  let start = 0;
  let chunk: Uint8Array | undefined;
  return {
    at: (offset) =>
      chunk && (offset < start + chunk.length || chunk.length === 0)
        ? chunk.subarray(offset - start)
        : undefined,
    fetch: async (offset) => {
      chunk = await readAtLeast(reader, 1);
      start = offset;
    },
    release: () => {},
  };
}
