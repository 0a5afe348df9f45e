import { BearingError } from "./errors.js";
import { type Opened, type Options, open } from "./open.js";
import type { Pose } from "./pose.js";
import { checkMix, type Mix, Renderer } from "./renderer.js";
import type { Input } from "./source.js";
import type { Item, Link, Tags } from "./track.js";

/** The sound of one packet, at 48 kHz. */
export interface Block {
  /** Interleaved, and the caller's to keep. */
  samples: Float32Array<ArrayBuffer>;
  /** The links of a chained file may differ in this. */
  channels: number;
  /** Of the first frame. */
  position: number;
}

/**
 * Decodes Ogg, WebM or MP4 on the calling thread. Positions and lengths count frames.
 *
 *     const decoder = await Decoder.open("scene.opus", { to: "ambix:3" });
 *     for await (const { samples, channels } of decoder) ...
 */
export class Decoder implements AsyncIterable<Block> {
  readonly #track: Opened;
  readonly #renderer: Renderer;
  #items: AsyncGenerator<Item, void> | undefined;
  #link: Link;

  /** Resolves once the first key packet has arrived. Rejects with a BearingError. */
  static async open(input: Input, options: Options = {}): Promise<Decoder> {
    const track = await open(input, options);
    try {
      return new Decoder(track, options);
    } catch (error) {
      track.close();
      throw error;
    }
  }

  private constructor(track: Opened, { to = "binaural" }: Options) {
    this.#track = track;
    this.#link = track.firstLink;
    this.#renderer = new Renderer(track.binary.module, to, track.head, track.warn);
    this.#renderer.load(track.firstLink);
    this.#items = track.read(0);
  }

  // These three are of the link that was last read.
  get channels(): number {
    return this.#renderer.channels;
  }
  get order(): number {
    return this.#link.order;
  }
  get tags(): Tags {
    return this.#link.tags;
  }

  get seekable(): boolean {
    return this.#track.seekable;
  }

  /** Nothing for a live stream. It may have to fetch some pieces of the file. */
  duration(): Promise<number | undefined> {
    return this.#track.duration();
  }

  /** The next block starts exactly at `position`. There is none if that is past the end. */
  seek(position: number): void {
    if (!this.seekable) throw new BearingError(`${this.#track.name}: cannot seek in a live stream`);
    if (!Number.isSafeInteger(position) || position < 0) {
      throw new RangeError("a position is a whole number of frames, from 0");
    }
    this.#items &&= this.#track.read(position);
  }

  /** Nothing at the end, or after close(). */
  async read(): Promise<Block | undefined> {
    const renderer = this.#renderer;
    for (let items = this.#items; items; items = this.#items) {
      const next = await items.next().catch((error: unknown) => {
        if (items === this.#items) throw error;
      });
      if (!next || items !== this.#items) continue; // a seek or close() came between
      if (next.done) break;
      if (next.value.kind === "link") this.#link = next.value;
      renderer.load(next.value);
      const { ready, channels, position } = renderer;
      if (ready > 0) return { samples: renderer.read(ready).slice(), channels, position };
    }
    return undefined;
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Block, void> {
    for (let block = await this.read(); block; block = await this.read()) yield block;
  }

  // These two hold from the next block on.
  setPose(pose: Pose): void {
    this.#renderer.setPose(pose);
  }
  setMix(mix: Mix): void {
    checkMix(mix);
    this.#renderer.setMix(mix);
  }

  /** Stops any download. */
  close(): void {
    this.#items = undefined;
    this.#track.close();
  }
}
