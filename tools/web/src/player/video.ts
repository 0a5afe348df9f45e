// Keeps a silent video in step with the sound, whose clock leads: ears notice what eyes do not.

/** An error is worked off by the speed of the video, in about this time. */
const CATCH_UP_S = 0.3;
const MAX_SPEED_CHANGE = 0.3;
/** Changing the speed has a cost, so it goes in steps, and small errors are left. */
const SPEED_STEP = 0.025;
/** Beyond these it jumps. */
const MAX_ERROR_PLAYING_S = 0.5;
const MAX_ERROR_PAUSED_S = 0.1;

export class VideoFollower {
  readonly element = document.createElement("video");

  readonly #signal: AbortSignal;
  #catchingUp = false;
  #copy: "none" | "coming" | "made" = "none";

  constructor(url: string, signal: AbortSignal) {
    const video = this.element;
    this.#signal = signal;
    video.muted = video.playsInline = true;
    video.crossOrigin = "anonymous"; // or WebGL may not read it
    video.preload = "auto";
    video.src = url;
    video.addEventListener("canplay", () => {
      this.#catchingUp = false;
    });
    signal.addEventListener("abort", () => {
      video.removeAttribute("src");
      video.load();
      video.remove();
    });
  }

  /** Whether the sound should wait. It does not for a video that is only too slow. */
  get loading(): boolean {
    const video = this.element;
    if (video.error || document.hidden || this.#catchingUp) return false;
    const atEnd = video.currentTime > video.duration - MAX_ERROR_PAUSED_S;
    return this.#copy === "coming" || (video.readyState < video.HAVE_FUTURE_DATA && !atEnd);
  }

  follow(soundTime: number, playing: boolean, wanted: boolean): void {
    const video = this.element;
    // Phones fetch no picture until they are told to play.
    if (wanted && video.readyState <= video.HAVE_METADATA && this.loading && !video.seeking) {
      if (video.paused) video.play().catch(() => {});
      return;
    }
    if (video.readyState < video.HAVE_METADATA || video.error || video.seeking) return;
    const time = Math.min(soundTime, video.duration);
    const moving = playing && !document.hidden && time < video.duration;
    const error = video.currentTime - time;

    if (!moving) video.pause();
    if (document.hidden || (video.ended && Math.abs(error) <= MAX_ERROR_PLAYING_S && moving))
      return;
    if (Math.abs(error) > (moving ? MAX_ERROR_PLAYING_S : MAX_ERROR_PAUSED_S)) {
      this.#catchingUp = moving;
      this.#jump(time);
    } else if (moving) {
      const change = Math.min(Math.max(-error / CATCH_UP_S, -MAX_SPEED_CHANGE), MAX_SPEED_CHANGE);
      const speed = 1 + SPEED_STEP * Math.trunc(change / SPEED_STEP);
      if (video.playbackRate !== speed) video.playbackRate = speed;
      if (video.paused) video.play().catch(() => {});
    }
  }

  #jump(time: number): void {
    const video = this.element;
    const { seekable } = video;
    if (time === 0 || (seekable.length > 0 && seekable.end(seekable.length - 1) > 0)) {
      video.currentTime = time;
    } else if (this.#copy === "none" && Number.isFinite(video.duration)) {
      this.#copyWhole();
    }
  }

  // A browser cannot seek in a video from a host without range requests, but it can in a copy.
  async #copyWhole(): Promise<void> {
    this.#copy = "coming";
    try {
      const response = await fetch(this.element.src, { signal: this.#signal });
      const url = URL.createObjectURL(await response.blob());
      this.#signal.addEventListener("abort", () => URL.revokeObjectURL(url));
      this.element.src = url;
    } catch {
      // The sound plays on without it.
    }
    this.#copy = "made";
  }
}
