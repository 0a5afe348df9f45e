import { BearingError, messageOf, naming, UnsupportedError } from "../decoder/errors.js";
import { type Opened, type Options, open } from "../decoder/open.js";
import type { Pose, Vector } from "../decoder/pose.js";
import { ambixOrder, checkMix, type Mix, type Target } from "../decoder/renderer.js";
import type { Input } from "../decoder/source.js";
import { SAMPLE_RATE, type Tags } from "../decoder/track.js";
import {
  type Command,
  PROCESSOR_NAME,
  type Report,
  type Setup,
  type State,
  type Status,
} from "./messages.js";

export type { State };

export interface NodeOptions extends Options {
  /** By default "binaural". Web Audio has 32 channels, which hold fourth order. */
  to?: "binaural" | "stereo" | `ambix:${1 | 2 | 3 | 4}`;
}

/** Sound from one direction of the scene, in one band. */
export interface Wave {
  direction: Vector;
  /** From 0, the lowest, to 13. */
  band: number;
  /** A-weighted, on a scale of its own. */
  energy: number;
}

/** The `detail` of a "waves" event. */
export interface Waves {
  /** The `currentTime` at which they are heard. */
  time: number;
  waves: Wave[];
}

/** How far the download runs ahead: 16 s, or half that with low delay. */
const MAX_QUEUED_ITEMS = 400;

/** How long the clock runs on while the main thread is too busy to take reports. */
const MAX_UNREPORTED_S = 1;

// A page that is not secure has no AudioWorkletNode, and must still be able to load this file.
const Base = globalThis.AudioWorkletNode ?? (class {} as unknown as typeof AudioWorkletNode);

/**
 * Plays a bearing stream, which it decodes on the audio thread. Times are in seconds.
 * Events: "statechange", "durationchange", "timeupdate", "waves" and "error".
 *
 *     const context = new AudioContext({ sampleRate: 48000 });
 *     const node = await BearingNode.open(context, "scene.opus");
 *     node.connect(context.destination);
 *     node.play();
 */
export class BearingNode extends Base {
  readonly tags: Tags;
  readonly hasVideo: boolean;
  readonly seekable: boolean;

  readonly #track: Opened;
  #duration = Number.NaN;
  #error: BearingError | undefined;
  #state: State = "paused";
  #run = 0;
  #status: Pick<Status, "position" | "contextTime" | "taken">;
  #heard = 0;
  #makeRoom = (): void => {};

  /** Resolves once the first key packet has arrived. Rejects with a BearingError. */
  static async open(
    context: AudioContext,
    input: Input,
    options: NodeOptions = {},
  ): Promise<BearingNode> {
    const to: Target = options.to ?? "binaural";
    if (!/^(binaural|stereo|ambix:[1-4])$/.test(to)) {
      throw new BearingError(`no output "${to}": choose binaural, stereo, or ambix:1 to ambix:4`);
    }
    if (context.sampleRate !== SAMPLE_RATE) {
      throw new BearingError("the context must be a new AudioContext({ sampleRate: 48000 })");
    }
    if (!context.audioWorklet) {
      const cause = isSecureContext ? "there is no AudioWorklet" : "the page is not on HTTPS";
      throw new UnsupportedError(`the decoder cannot run here: ${cause}`);
    }
    const adding = context.audioWorklet.addModule(new URL("./processor.js", import.meta.url));
    const failure = adding.then(() => undefined, messageOf);
    const track = await open(input, options);
    if ((await failure) !== undefined) {
      track.close();
      throw new UnsupportedError(`the decoder cannot run here: ${await failure}`);
    }
    return new BearingNode(context, track, to);
  }

  private constructor(context: AudioContext, track: Opened, to: Target) {
    const order = ambixOrder(to);
    const channels = order ? (order + 1) ** 2 + (track.firstLink.headLocked ? 2 : 0) : 2;
    const setup: Setup = { wasm: track.binary.bytes, to, head: track.head };
    super(context, PROCESSOR_NAME, {
      numberOfInputs: 0,
      outputChannelCount: [channels],
      channelCount: channels,
      processorOptions: setup,
    });
    this.#track = track;
    this.#status = { position: 0, contextTime: 0, taken: 0 };
    this.tags = track.firstLink.tags;
    this.hasVideo = track.hasVideo;
    this.seekable = track.seekable;
    this.port.onmessage = ({ data }: MessageEvent<Report>) => this.#hear(data);

    this.#feed(0);
    track.duration().then(
      (frames) => {
        this.#duration = (frames ?? Number.POSITIVE_INFINITY) / SAMPLE_RATE;
        this.dispatchEvent(new Event("durationchange"));
      },
      () => {}, // playback will say so, if it comes to those bytes
    );
  }

  get state(): State {
    return this.#state;
  }

  /** Why the last "error" event came. What was downloaded before it still plays. */
  get error(): BearingError | undefined {
    return this.#error;
  }

  /** NaN until it is known, and infinite for a live stream. */
  get duration(): number {
    return this.#duration;
  }

  /** Of the sound that reaches the ears now, as far as the browser knows its own delay. */
  get currentTime(): number {
    const { position, contextTime } = this.#status;
    let time = position / SAMPLE_RATE;
    if (this.#state === "playing") {
      time += Math.min(timeAtTheEars(this.context as AudioContext) - contextTime, MAX_UNREPORTED_S);
    }
    this.#heard = Math.max(this.#heard, time);
    return Math.min(this.#heard, this.#duration || this.#heard);
  }

  /** The context has to be running too. After the end, it starts over. */
  play(): void {
    if (this.#state === "ended" && this.seekable) this.seek(0);
    this.#send({ kind: "play", playing: true });
    if (this.#state === "paused") this.#enter("waiting");
  }

  pause(): void {
    this.#send({ kind: "play", playing: false });
    if (this.#state === "playing" || this.#state === "waiting") this.#enter("paused");
  }

  /** It is exact to the sample. After the end, it leaves the node paused. */
  seek(time: number): void {
    if (!this.seekable) {
      throw new BearingError(`${this.#track.name}: cannot seek in a live stream`);
    }
    if (!Number.isFinite(time)) throw new RangeError("the time must be a finite number");
    const inside = Math.min(Math.max(time, 0), this.#duration || time);
    const position = Math.round(Math.max(inside, 0) * SAMPLE_RATE);
    this.#status = { position, contextTime: 0, taken: 0 };
    this.#heard = 0;
    this.#error = undefined;
    this.#send({ kind: "seek", run: ++this.#run, position });
    this.#feed(position);
    if (this.#state === "playing") this.#enter("waiting");
    if (this.#state === "ended") this.#enter("paused");
    this.dispatchEvent(new Event("timeupdate"));
  }

  setPose(pose: Pose): void {
    this.#send({ kind: "pose", pose });
  }

  setMix(mix: Mix): void {
    checkMix(mix);
    this.#send({ kind: "mix", mix });
  }

  /** Stops the sound and the download for good. */
  close(): void {
    ++this.#run;
    this.#makeRoom();
    this.#send({ kind: "close" });
    this.#track.close();
    this.disconnect();
  }

  async #feed(position: number): Promise<void> {
    const run = this.#run;
    this.#makeRoom(); // so that the last run can end
    try {
      let sent = 0;
      for await (const item of this.#track.read(position)) {
        while (run === this.#run && sent - this.#status.taken >= MAX_QUEUED_ITEMS) {
          await new Promise<void>((resume) => {
            this.#makeRoom = resume;
          });
        }
        if (run !== this.#run) return;
        this.#send(item);
        ++sent;
      }
      if (run === this.#run) this.#send({ kind: "end" });
    } catch (error) {
      if (run === this.#run) this.#fail(naming(this.#track.name, error));
    }
  }

  #hear(report: Report): void {
    if (report.kind !== "status") {
      if (report.kind === "warning") this.#track.warn(report.message);
      else this.#fail(new BearingError(report.message));
      return;
    }
    if (report.run !== this.#run) return;
    this.#status = report;
    this.#makeRoom();

    // The processor follows play() and pause() a moment later.
    const wanted = this.#state === "playing" || this.#state === "waiting";
    if (wanted && report.state === "ended") this.#send({ kind: "play", playing: false });
    if (wanted && report.state !== "paused") this.#enter(report.state);
    if (report.waves) {
      const detail: Waves = { time: report.position / SAMPLE_RATE, waves: unpack(report.waves) };
      this.dispatchEvent(new CustomEvent("waves", { detail }));
      this.dispatchEvent(new Event("timeupdate"));
    }
  }

  #enter(state: State): void {
    if (state === this.#state) return;
    this.#state = state;
    this.dispatchEvent(new Event("statechange"));
  }

  #fail(error: BearingError): void {
    this.#error = error;
    this.dispatchEvent(new Event("error"));
  }

  #send(command: Command): void {
    this.port.postMessage(command);
  }
}

function timeAtTheEars(context: AudioContext): number {
  // With PulseAudio, Firefox's page can hang for good in the call below.
  if (/X11.*Firefox\//.test(navigator.userAgent)) return context.currentTime;
  const { contextTime, performanceTime } = context.getOutputTimestamp();
  if (!contextTime || !performanceTime || context.state !== "running") return context.currentTime;
  return Math.min(contextTime + (performance.now() - performanceTime) / 1000, context.currentTime);
}

function unpack(values: Float32Array): Wave[] {
  return Array.from({ length: values.length / 5 }, (_, i) => {
    const [x, y, z, band, energy] = values.subarray(5 * i);
    return { direction: [x, y, z], band, energy };
  });
}
