// What the player plays through: the decoder, or else the browser's own, in plain stereo.

import { BearingError, naming, UnsupportedError } from "../decoder/errors.js";
import { httpSource } from "../decoder/http.js";
import type { Quaternion } from "../decoder/pose.js";
import { blobSource, nameOf } from "../decoder/source.js";
import { SAMPLE_RATE, type Tags } from "../decoder/track.js";
import { BearingNode, type NodeOptions, type State } from "../web-audio/index.js";

export interface Sound {
  /** Has the events of a BearingNode. */
  readonly events: EventTarget;
  /** Missing in plain stereo. */
  readonly node?: BearingNode;
  readonly tags: Tags;
  readonly hasVideo: boolean;
  readonly seekable: boolean;
  readonly state: State;
  readonly error: BearingError | undefined;
  readonly duration: number;
  readonly currentTime: number;
  /** Must be called in a gesture of the user's before the first play() can be heard. */
  wake(): void;
  play(): void;
  pause(): void;
  seek(time: number): void;
  setVolume(gain: number): void;
  setOrientation(orientation: Quaternion): void;
  /** Lets the device save power until the next wake(). */
  rest(): void;
}

/** `url` is that of `file`. The sound lasts until the signal. */
export async function openSound(
  file: string | Blob,
  url: string,
  options: NodeOptions & { signal: AbortSignal },
): Promise<Sound> {
  try {
    return await openScene(file, options);
  } catch (error) {
    if (!(error instanceof UnsupportedError)) throw error;
    const name = nameOf(file);
    if (await lacksStereo(file, name, options.signal)) {
      throw new BearingError(`${name}: it has no plain stereo, and ${error.message}`);
    }
    return openStereo(url, name, options.signal);
  }
}

async function openScene(
  file: string | Blob,
  options: NodeOptions & { signal: AbortSignal },
): Promise<Sound> {
  if (!globalThis.AudioContext) throw new UnsupportedError("there is no Web Audio here");
  const context = new AudioContext({ sampleRate: SAMPLE_RATE });
  const node = await BearingNode.open(context, file, options).catch((error: unknown) => {
    context.close();
    throw error;
  });
  const volume = new GainNode(context);
  node.connect(volume).connect(context.destination);
  const close = (): void => {
    node.close();
    context.close();
  };
  if (options.signal.aborted) close();
  options.signal.throwIfAborted();
  options.signal.addEventListener("abort", close);

  return {
    events: node,
    node,
    tags: node.tags,
    hasVideo: node.hasVideo,
    seekable: node.seekable,
    get state() {
      return node.state;
    },
    get error() {
      return node.error;
    },
    get duration() {
      return node.duration;
    },
    get currentTime() {
      return node.currentTime;
    },
    wake: () => {
      // Or an iPhone's ring switch would silence it.
      const { audioSession } = navigator as { audioSession?: { type: string } };
      if (audioSession?.type === "auto") audioSession.type = "playback";
      context.resume().catch(() => {});
    },
    play: () => node.play(),
    pause: () => node.pause(),
    seek: (time) => node.seek(time),
    setVolume: (gain) => volume.gain.setTargetAtTime(gain, context.currentTime, 0.01),
    setOrientation: (orientation) => node.setPose({ orientation }),
    rest: () => context.suspend().catch(() => {}),
  };
}

async function lacksStereo(
  file: string | Blob,
  name: string,
  outer: AbortSignal,
): Promise<boolean> {
  const stop = new AbortController();
  try {
    const { lacksMix } = await import("./mix.js");
    return await lacksMix(
      file instanceof Blob ? blobSource(file) : await httpSource(file, stop.signal),
    );
  } catch (error) {
    outer.throwIfAborted();
    throw naming(name, error);
  } finally {
    stop.abort();
  }
}

async function openStereo(url: string, name: string, signal: AbortSignal): Promise<Sound> {
  const media = document.createElement("video");
  const failure = (): BearingError => new BearingError(`${name}: this browser cannot play it`);
  media.playsInline = true;
  media.preload = "metadata";
  media.src = url;
  await new Promise((loaded, failed) => {
    media.onloadedmetadata = loaded;
    media.onerror = () => failed(failure());
  });
  signal.throwIfAborted();
  signal.addEventListener("abort", () => {
    media.removeAttribute("src");
    media.load();
  });
  for (const type of ["play", "pause", "playing", "waiting", "canplay", "ended"]) {
    media.addEventListener(type, () => media.dispatchEvent(new Event("statechange")));
  }
  return {
    events: media,
    tags: new Map(),
    hasVideo: media.videoWidth > 0,
    seekable: media.duration !== Number.POSITIVE_INFINITY,
    get state() {
      if (media.paused) return media.ended ? "ended" : "paused";
      return media.readyState < media.HAVE_FUTURE_DATA ? "waiting" : "playing";
    },
    get error() {
      return media.error ? failure() : undefined;
    },
    get duration() {
      return media.duration;
    },
    get currentTime() {
      return media.currentTime;
    },
    wake: () => {},
    play: () => media.play().catch(() => {}),
    pause: () => media.pause(),
    seek: (time) => {
      media.currentTime = time;
    },
    setVolume: (gain) => {
      media.volume = gain;
      media.muted = gain === 0;
    },
    setOrientation: () => {},
    rest: () => {},
  };
}
