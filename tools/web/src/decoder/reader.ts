// The C++ PacketReader, which gives the packets of every container their place in time. It reads
// without waiting, so a call that lacks input is repeated when that has been fetched.

import { type Callbacks, Native } from "./native.js";
import { addTag, type Item, type Link, type Warn } from "./track.js";

/** What the C++ is told of input that has not arrived. */
export const NOT_YET = -1;

export interface Feed {
  readonly callbacks: Callbacks;
  /** After a call: fetches what it lacked, or gives nothing if it lacked nothing. */
  catchUp(): Promise<void> | undefined;
}

export class Reader {
  readonly native: Native;
  readonly #feed: Feed;
  #item: Item | undefined;
  #turn = 0;

  constructor(module: WebAssembly.Module, makeFeed: (reader: Reader) => Feed, warn: Warn) {
    const utf8 = new TextDecoder();
    this.#feed = makeFeed(this);
    const native: Native = new Native(module, {
      ...this.#feed.callbacks,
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
    this.native = native;
  }

  /** Goes on from where the reader is. */
  async *items(turn = this.#turn): AsyncGenerator<Item, void> {
    let found = false;
    const step = (): void => {
      found = this.native.exports.reader_step() !== 0;
    };
    while ((await this.complete(step, turn)) && found) yield this.#item as Item;
  }

  async *from(position: number): AsyncGenerator<Item, void> {
    const turn = ++this.#turn;
    if (await this.complete(() => this.native.exports.reader_seek(position), turn)) {
      yield* this.items(turn);
    }
  }

  /**
   * Repeats a call until it has had all the input that it asks for. A search starts over each
   * time, and a step goes on where it was. False if a later seek has taken the reader.
   */
  async complete(call: () => void, turn = this.#turn): Promise<boolean> {
    while (turn === this.#turn) {
      call();
      const fetching = this.#feed.catchUp();
      if (!fetching) return true;
      await fetching;
    }
    return false;
  }
}
