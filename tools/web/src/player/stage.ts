// All that is seen of one file: the globe, and the video or the view in a headset.

import type { Quaternion } from "../decoder/pose.js";
import type { Waves } from "../web-audio/index.js";
import type { Panorama } from "./panorama.js";
import type { Sound } from "./sound.js";
import { type Spark, Sparks } from "./sparks.js";
import { VideoFollower } from "./video.js";

export interface Picture {
  url: string;
  /** Whether it is an ordinary picture, and not one of the whole sphere. */
  flat: boolean;
}

export class Stage {
  readonly video: VideoFollower | undefined;
  /** Settles when the video can be drawn. */
  readonly ready: Promise<void>;

  readonly #sound: Sound;
  readonly #signal: AbortSignal;
  readonly #sparks = new Sparks();
  #panorama: Panorama | undefined;
  #headsetView: Panorama | undefined;

  constructor(
    holder: HTMLElement,
    sound: Sound,
    picture: Picture | undefined,
    signal: AbortSignal,
  ) {
    this.#sound = sound;
    this.#signal = signal;
    sound.events.addEventListener("waves", (event) => {
      this.#sparks.add((event as CustomEvent<Waves>).detail);
    });
    this.video = picture && new VideoFollower(picture.url, signal);
    if (this.video) holder.append(this.video.element);

    // Without WebGL the video shows flat.
    const sphere = this.video && !picture?.flat ? this.#make(this.video.element) : undefined;
    this.ready = Promise.resolve(sphere).then(
      (panorama) => {
        this.#panorama = panorama;
        if (panorama) holder.append(panorama.canvas);
      },
      () => {},
    );
  }

  get spherical(): boolean {
    return this.#panorama !== undefined;
  }

  get sparks(): Spark[] {
    return this.#sparks.at(this.#sound.currentTime);
  }

  draw(orientation: Quaternion): void {
    this.#panorama?.draw(orientation);
  }

  /** Resolves when the session has ended. */
  async present(session: XRSession, turned: (head: Quaternion) => void): Promise<void> {
    await this.ready;
    this.#headsetView ??= this.#panorama ?? (await this.#make(undefined));
    await this.#headsetView.present(session, (head) => {
      turned(head);
      return this.sparks;
    });
  }

  async #make(video: HTMLVideoElement | undefined): Promise<Panorama> {
    const { Panorama } = await import("./panorama.js");
    this.#signal.throwIfAborted();
    const panorama = new Panorama(video);
    this.#signal.addEventListener("abort", () => panorama.close());
    return panorama;
  }
}
