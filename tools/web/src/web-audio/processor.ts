// Runs on the audio thread. Packets wait here, and are rendered only as they fall due, so a turn
// of the head has no decoded sound queued before it.

import { messageOf } from "../decoder/errors.js";
import { Renderer } from "../decoder/renderer.js";
import { type Item, SAMPLE_RATE } from "../decoder/track.js";
import { type Command, PROCESSOR_NAME, type Report, type Setup, type State } from "./messages.js";

declare const currentTime: number;
declare class AudioWorkletProcessor {
  readonly port: MessagePort;
}
declare function registerProcessor(name: string, processor: unknown): void;

/** What has to be queued before playback starts, or starts again. */
const START_FRAMES = 0.25 * SAMPLE_RATE;
const REPORT_FRAMES = 1024;

class Processor extends AudioWorkletProcessor {
  #renderer: Renderer | undefined;
  #queue: Item[] = [];
  #queuedFrames = 0;
  #complete = false;
  #run = 0;
  #taken = 0;

  #wanted = false;
  #state: State = "paused";
  #unreported = 0;
  /** The run has to fade out before a seek can take over. */
  #deferred: Command[] | undefined;

  constructor({ processorOptions }: { processorOptions: Setup }) {
    super();
    const { wasm, to, head } = processorOptions;
    const warn = (message: string): void => this.#post({ kind: "warning", message });
    this.#guarded(() => {
      this.#renderer = new Renderer(new WebAssembly.Module(wasm), to, head, warn);
    });
    this.port.onmessage = ({ data }: MessageEvent<Command>) => this.#obey(data);
  }

  process(_inputs: unknown, [output]: Float32Array[][]): boolean {
    const renderer = this.#renderer;
    if (renderer) this.#guarded(() => this.#advance(renderer, output));
    return this.#renderer !== undefined;
  }

  #obey(command: Command): void {
    if (command.kind === "seek" && this.#state === "playing") this.#deferred ??= [];
    if (this.#deferred) {
      this.#deferred.push(command);
      return;
    }
    const renderer = this.#renderer;
    if (!renderer) return;
    switch (command.kind) {
      case "link":
      case "packet":
        this.#queue.push(command);
        if (command.kind === "packet") this.#queuedFrames += command.frames;
        break;
      case "seek":
        this.#queue = [];
        this.#queuedFrames = this.#taken = renderer.ready = 0;
        this.#complete = false;
        this.#run = command.run;
        this.#unreported = REPORT_FRAMES;
        renderer.position = command.position;
        break;
      case "end":
        this.#complete = true;
        break;
      case "play":
        this.#wanted = command.playing;
        break;
      case "pose":
        renderer.setPose(command.pose);
        break;
      case "mix":
        renderer.setMix(command.mix);
        break;
      case "close":
        this.#renderer = undefined;
        this.#queue = [];
        break;
    }
  }

  #advance(renderer: Renderer, output: Float32Array[]): void {
    const quantum = output[0].length;
    const before = this.#state;
    const taken = this.#taken;
    const left = (): number => renderer.ready + this.#queuedFrames;

    // The packets that lead up to a seek go one at a time, or other sound would drop out.
    if (this.#wanted && before !== "playing" && renderer.ready === 0) this.#load(renderer);
    const enough = this.#complete || left() >= START_FRAMES;
    const sounding = before === "playing" || (this.#wanted && renderer.ready > 0 && enough);

    let goesOn = false;
    if (sounding) {
      const fadeIn = before !== "playing" && renderer.position > 0;
      this.#render(renderer, output);
      goesOn = this.#wanted && !this.#deferred && left() >= (this.#complete ? 1 : quantum);
      if (fadeIn) fade(output, 0, 1);
      if (!goesOn && !(this.#complete && left() === 0)) fade(output, 1, 0);
      this.#unreported += quantum;
    }
    const idle = this.#complete && left() === 0 ? "ended" : "waiting";
    this.#state = goesOn ? "playing" : this.#wanted ? idle : "paused";

    const progressed = !sounding && this.#taken !== taken;
    if (this.#state !== before || this.#unreported >= REPORT_FRAMES || progressed) {
      this.#unreported = 0;
      this.#post({
        kind: "status",
        run: this.#run,
        state: this.#state,
        position: renderer.position,
        contextTime: currentTime + quantum / SAMPLE_RATE,
        taken: this.#taken,
        waves: sounding ? renderer.waves() : undefined,
      });
    }

    const deferred = this.#deferred;
    this.#deferred = undefined;
    for (const command of deferred ?? []) this.#obey(command);
  }

  #load(renderer: Renderer): boolean {
    const item = this.#queue.shift();
    if (!item) return false;
    renderer.load(item);
    this.#queuedFrames -= renderer.ready;
    ++this.#taken;
    return true;
  }

  #render(renderer: Renderer, output: Float32Array[]): void {
    const quantum = output[0].length;
    for (let done = 0; done < quantum && (renderer.ready > 0 || this.#load(renderer)); ) {
      const frames = Math.min(renderer.ready, quantum - done);
      const { channels } = renderer;
      const samples = renderer.read(frames);
      for (let channel = 0; channel < Math.min(channels, output.length); ++channel) {
        for (let i = 0; i < frames; ++i)
          output[channel][done + i] = samples[i * channels + channel];
      }
      done += frames;
    }
  }

  #guarded(work: () => void): void {
    try {
      work();
    } catch (error) {
      this.#renderer = undefined;
      this.#post({ kind: "error", message: messageOf(error) });
    }
  }

  #post(report: Report): void {
    this.port.postMessage(report);
  }
}

function fade(output: Float32Array[], from: number, to: number): void {
  for (const samples of output) {
    for (let i = 0; i < samples.length; ++i) {
      samples[i] *= from + ((to - from) * (i + 0.5)) / samples.length;
    }
  }
}

registerProcessor(PROCESSOR_NAME, Processor);
