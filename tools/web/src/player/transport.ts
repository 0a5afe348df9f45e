// Play, pause and seek for the sound and its video together.

import type { Sound } from "./sound.js";
import type { VideoFollower } from "./video.js";

/** After this long a pause lets the audio device sleep. */
const REST_AFTER_MS = 2000;

export class Transport {
  loop = false;

  readonly #sound: Sound;
  readonly #video: VideoFollower | undefined;
  readonly #changed: () => void;
  #wanted = false;
  #resting: ReturnType<typeof setTimeout> | undefined;

  constructor(
    sound: Sound,
    video: VideoFollower | undefined,
    changed: () => void,
    signal: AbortSignal,
  ) {
    this.#sound = sound;
    this.#video = video;
    this.#changed = changed;
    for (const type of ["statechange", "timeupdate"]) {
      sound.events.addEventListener(type, () => this.step(), { signal });
    }
    for (const type of ["loadedmetadata", "canplay", "seeked", "waiting", "error"]) {
      video?.element.addEventListener(type, () => this.step(), { signal });
    }
    this.pause();
  }

  get state(): Sound["state"] {
    const { state } = this.#sound;
    if (this.#wanted) return state === "playing" ? state : "waiting";
    return state === "ended" ? state : "paused";
  }

  play(): void {
    clearTimeout(this.#resting);
    this.#sound.wake();
    const { state, seekable, currentTime, duration } = this.#sound;
    if (seekable && (state === "ended" || currentTime >= duration)) this.#sound.seek(0);
    this.#wanted = true;
    this.step();
  }

  pause(): void {
    this.#wanted = false;
    clearTimeout(this.#resting);
    this.#resting = setTimeout(() => this.#sound.rest(), REST_AFTER_MS);
    this.step();
  }

  seek(time: number): void {
    this.#sound.seek(time);
    this.step();
  }

  /** Brings the sound and the video to what is wanted. It may be called at any time. */
  step(): void {
    const sound = this.#sound;
    if (this.#wanted && sound.state === "ended") {
      if (this.loop && sound.seekable) sound.seek(0);
      else this.pause();
      return;
    }
    this.#video?.follow(sound.currentTime, this.#wanted && sound.state === "playing", this.#wanted);
    const go = this.#wanted && !this.#video?.loading;
    const going = sound.state === "playing" || sound.state === "waiting";
    if (go && !going) sound.play();
    if (!go && going) sound.pause();
    this.#changed();
  }
}
