// Packets to samples, for the Decoder and in the AudioWorklet.

import { naming } from "./errors.js";
import { Native } from "./native.js";
import type { Head } from "./open.js";
import { orientationOf, type Pose } from "./pose.js";
import type { Item, Warn } from "./track.js";

/** As for `bearing decode --to`. "stereo" is for two loudspeakers. */
export type Target = "binaural" | "stereo" | "transport" | `ambix:${1 | 2 | 3 | 4 | 5 | 6 | 7}`;

/** What is left out is zero. */
export interface Mix {
  gainDb?: number;
  /** From -1, only the ambience, to 1, only the sources. */
  balance?: number;
}

export function ambixOrder(to: Target): number | undefined {
  return to.startsWith("ambix:") ? Number(to.slice("ambix:".length)) : undefined;
}

export function checkMix({ gainDb = 0, balance = 0 }: Mix): void {
  if (!(gainDb <= 120)) throw new RangeError("the gain must be at most 120 dB");
  if (!(Math.abs(balance) <= 1)) throw new RangeError("the balance must be from -1 to 1");
}

export class Renderer {
  /** Of the present link. */
  channels = 0;
  /** Of the next frame to be read. */
  position = 0;
  /** Frames that are left of the last packet. */
  ready = 0;

  readonly #native: Native;
  #waves = new Float32Array();

  constructor(module: WebAssembly.Module, to: Target, head: Head | undefined, warn: Warn) {
    const native: Native = new Native(module, {
      on_warning: (text, size) => warn(native.ascii(text, size)),
      on_waves: (values, count) => {
        this.#waves = native.floats(values, count).slice();
      },
    });
    this.#native = native;

    const order = ambixOrder(to);
    if (order) {
      native.exports.render_ambix(order);
    } else if (to === "stereo") {
      native.exports.render_stereo();
    } else if (to === "transport") {
      native.exports.render_transport();
    } else if (head) {
      try {
        native.give(head.bytes);
        native.exports.render_binaural(true);
      } catch (error) {
        throw naming(head.name, error);
      }
    } else {
      native.exports.render_binaural(false);
    }
  }

  /** Drops what is left of the last packet. */
  load(item: Item): void {
    if (item.kind === "link") {
      this.#native.give(item.setup);
      this.channels = this.#native.exports.render_link();
      this.ready = 0;
      return;
    }
    const heard = item.frames > 0;
    if (heard) this.position = item.position + item.skip;
    this.#native.give(item.bytes);
    this.#native.exports.render_packet(this.position, item.skip, heard);
    this.ready = item.frames;
  }

  /** At most `ready` frames, interleaved. They are valid until the next call. */
  read(frames: number): Float32Array<ArrayBuffer> {
    this.ready -= frames;
    this.position += frames;
    return this.#native.floats(this.#native.exports.render_read(frames), frames * this.channels);
  }

  setPose(pose: Pose): void {
    this.#native.exports.render_pose(...orientationOf(pose), ...(pose.positionM ?? [0, 0, 0]));
  }

  setMix({ gainDb = 0, balance = 0 }: Mix): void {
    this.#native.exports.render_mix(10 ** (gainDb / 20), balance);
  }

  /** The sound that was last read, as five values for each wave: x, y, z, band and energy. */
  waves(): Float32Array<ArrayBuffer> {
    this.#native.exports.render_waves();
    return this.#waves;
  }
}
