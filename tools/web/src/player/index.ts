import { BearingError, messageOf } from "../decoder/errors.js";
import { inverse, rotate } from "../decoder/pose.js";
import type { Tags } from "../decoder/track.js";
import type { BearingNode } from "../web-audio/index.js";
import { buildParts, type Phase, setAttribute, show } from "./controls.js";
import { Globe } from "./globe.js";
import { FIELD_OF_VIEW_DEG, Look } from "./look.js";
import { openSound, type Sound } from "./sound.js";
import { spotsOf } from "./sparks.js";
import { Stage } from "./stage.js";
import { Transport } from "./transport.js";
import { clock, whereabouts } from "./words.js";

const SEEK_STEPS_S: Record<string, number> = {
  ArrowLeft: -5,
  ArrowDown: -5,
  ArrowRight: 5,
  ArrowUp: 5,
};
const SLOW_FRAME_MS = 16;
const NOTICE_MS = 5000;

/** What belongs to one file. */
interface Loaded {
  sound: Sound;
  stage: Stage;
  transport: Transport;
}

/**
 * `<bearing-player src="scene.opus">`. It is driven like an `<audio>` element, and has its events
 * "loadedmetadata", "durationchange", "timeupdate", "play", "playing", "waiting", "pause", "ended"
 * and "error".
 */
export class BearingPlayer extends HTMLElement {
  static readonly observedAttributes = ["src", "video", "head", "flat", "loop", "label"];

  readonly #parts = buildParts(this.attachShadow({ mode: "open" }));
  readonly #globe = new Globe(this.#parts.globe);
  readonly #look = new Look(this.#parts.look, () => this.#turned());
  readonly #resizing = new ResizeObserver(() => this.#redraw());

  #file: Blob | undefined;
  #loading: AbortController | undefined;
  #loaded: Loaded | undefined;
  #reloading = false;
  #error: Error | undefined;
  #phase: Phase = "empty";
  /** What has been asked for before the file is open. */
  #pending = { play: false, time: 0 };

  #volume = 1;
  #muted = false;
  #played = false;
  #looked = false;
  #notice = "";
  #scrubbedTime: number | undefined;
  #drawing = false;
  #stale = false;

  constructor() {
    super();
    this.#wire();
  }

  connectedCallback(): void {
    this.#resizing.observe(this);
    this.#reload();
  }

  disconnectedCallback(): void {
    this.#resizing.disconnect();
    this.#look.stopSensing();
    this.#pending.play = false;
    this.#reload();
  }

  attributeChangedCallback(name: string): void {
    if (name === "src") this.#file = undefined;
    if (name === "loop" || name === "label") this.#update();
    else this.#reload();
  }

  get src(): string {
    return this.getAttribute("src") ?? "";
  }
  set src(url: string) {
    this.setAttribute("src", url);
  }

  /** Plays a file that the user has chosen or dropped, in place of `src`. */
  load(file: Blob): void {
    this.#file = file;
    this.#reload();
  }

  /** Browsers allow the first sound only after a click or a key. */
  play(): void {
    const transport = this.#loaded?.transport;
    if (transport && !this.#error) {
      transport.play();
      return;
    }
    if (this.#error) {
      this.#pending.time = this.currentTime;
      this.#reload();
    }
    this.#pending.play = true;
    this.#update();
  }

  pause(): void {
    this.#pending.play = false;
    this.#loaded?.transport.pause();
    this.#update();
  }

  get paused(): boolean {
    return this.#phase !== "playing" && this.#phase !== "waiting";
  }

  get ended(): boolean {
    return this.#phase === "ended";
  }

  get currentTime(): number {
    return this.#loaded?.sound.currentTime ?? this.#pending.time;
  }
  set currentTime(time: number) {
    if (this.#loaded) this.#loaded.transport.seek(time);
    else this.#pending.time = time;
  }

  /** NaN until it is known, and infinite for a live stream. */
  get duration(): number {
    return this.#loaded?.sound.duration ?? Number.NaN;
  }

  get volume(): number {
    return this.#volume;
  }
  set volume(volume: number) {
    if (!(volume >= 0 && volume <= 1)) throw new RangeError("the volume must be from 0 to 1");
    this.#volume = volume;
    this.#applyVolume();
  }

  get muted(): boolean {
    return this.#muted;
  }
  set muted(muted: boolean) {
    this.#muted = muted;
    this.#applyVolume();
  }

  /** Where the listener looks: to the left of the front, and above the horizon. */
  get yawDeg(): number {
    return this.#look.yawDeg;
  }
  get pitchDeg(): number {
    return this.#look.pitchDeg;
  }
  face(yawDeg: number, pitchDeg = 0): void {
    if (!Number.isFinite(yawDeg + pitchDeg)) throw new RangeError("an angle must be finite");
    this.#look.face(yawDeg, pitchDeg);
  }

  get tags(): Tags {
    return this.#loaded?.sound.tags ?? new Map();
  }

  get error(): Error | undefined {
    return this.#error;
  }

  /** For the balance, or a meter. Missing until the file is open, and in plain stereo. */
  get node(): BearingNode | undefined {
    return this.#loaded?.sound.node;
  }

  // Attributes often change together, so the file is opened once they all have.
  #reload(): void {
    this.#loading?.abort();
    this.#loading = this.#loaded = this.#error = undefined;
    this.#played = false;
    if (this.#reloading) return;
    this.#reloading = true;
    queueMicrotask(() => {
      this.#reloading = false;
      const file = this.#file ?? this.src;
      if (file && this.isConnected) {
        const loading = new AbortController();
        this.#loading = loading;
        this.#open(file, loading.signal).catch((error: unknown) => {
          if (!loading.signal.aborted) this.#fail(error);
        });
      }
      this.#update();
    });
  }

  async #open(file: string | Blob, signal: AbortSignal): Promise<void> {
    const url = typeof file === "string" ? file : URL.createObjectURL(file);
    if (url !== file) signal.addEventListener("abort", () => URL.revokeObjectURL(url));
    const head = this.getAttribute("head") || undefined;
    const onWarning = (message: string): void => console.warn(message);
    const sound = await openSound(file, url, { head, onWarning, signal });
    signal.throwIfAborted();

    const video = (url === file && this.getAttribute("video")) || (sound.hasVideo && url);
    const picture = video ? { url: video, flat: this.hasAttribute("flat") } : undefined;
    const stage = new Stage(this.#parts.picture, sound, picture, signal);
    const transport = new Transport(sound, stage.video, () => this.#update(), signal);
    this.#loaded = { sound, stage, transport };

    const on = (target: EventTarget | undefined, type: string, then: () => void): void =>
      target?.addEventListener(type, then, { signal });
    on(sound.events, "timeupdate", () => this.#emit("timeupdate"));
    on(sound.events, "durationchange", () => this.#emit("durationchange"));
    on(sound.events, "durationchange", () => this.#update());
    on(sound.events, "error", () => this.#fail(sound.error));
    on(document, "visibilitychange", () => transport.step());
    on(stage.video?.element, "error", () => this.#update());
    stage.ready.then(() => this.#update());

    const { play, time } = this.#pending;
    this.#pending = { play: false, time: 0 };
    this.#applyVolume();
    sound.setOrientation(this.#look.orientation);
    if (time > 0 && sound.seekable) transport.seek(time);
    if (play) transport.play();
    this.#emit("loadedmetadata");
  }

  #fail(error: unknown): void {
    this.#error = error instanceof Error ? error : new BearingError(String(error));
    this.#pending.play = false;
    this.#update();
    this.#emit("error");
  }

  #wire(): void {
    const { frame, start, play, seek, mute, volume, centre, sensor, headset, full } = this.#parts;
    const toggle = (): void => (this.paused ? this.play() : this.pause());
    const toggleMute = (): void => {
      this.muted = !this.muted;
    };
    const toggleFull = (): void => {
      const change = this.matches(":fullscreen")
        ? document.exitFullscreen()
        : this.requestFullscreen();
      change.catch(() => {});
    };
    play.onclick = toggle;
    start.onclick = () => {
      this.play();
      this.#parts.look.focus({ preventScroll: true, focusVisible: false } as FocusOptions);
    };
    mute.onclick = toggleMute;
    centre.onclick = () => this.face(0, 0);
    sensor.onclick = () => this.#toggleSensor();
    headset.onclick = () => this.#enterHeadset();
    full.onclick = toggleFull;
    volume.oninput = () => {
      this.#muted = false;
      this.volume = (volume.valueAsNumber / 100) ** 2;
    };

    seek.oninput = () => {
      this.#scrubbedTime = seek.valueAsNumber;
      this.#update();
    };
    // There is no "change" if the thumb comes back to where it was.
    seek.onchange =
      seek.onpointerup =
      seek.onblur =
        (): void => {
          const time = this.#scrubbedTime;
          this.#scrubbedTime = undefined;
          if (time !== undefined) this.currentTime = time;
        };
    seek.onkeydown = (event) => {
      const step = SEEK_STEPS_S[event.key];
      if (!step || event.altKey || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      this.currentTime = Math.max(this.currentTime + step, 0);
      setAttribute(seek, "aria-valuetext", clock(this.currentTime));
    };

    const shortcuts: Record<string, () => void> = { " ": toggle, k: toggle, m: toggleMute };
    if (document.fullscreenEnabled) shortcuts.f = toggleFull;
    frame.onkeydown = (event) => {
      const pressesButton = event.key === " " && event.target instanceof HTMLButtonElement;
      const action = shortcuts[event.key];
      if (!action || pressesButton || event.altKey || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      action();
    };

    full.hidden = !document.fullscreenEnabled;
    sensor.hidden = !("DeviceOrientationEvent" in window && navigator.maxTouchPoints > 0);
    navigator.xr?.isSessionSupported("immersive-vr").then(
      (supported) => {
        headset.hidden = !supported;
      },
      () => {},
    );
  }

  async #toggleSensor(): Promise<void> {
    if (this.#look.sensing) {
      this.#look.stopSensing();
    } else if (!(await this.#look.startSensing())) {
      this.#tell("This device does not tell which way it points.");
    }
  }

  async #enterHeadset(): Promise<void> {
    const loaded = this.#loaded;
    if (!loaded || !navigator.xr) return;
    let session: XRSession | undefined;
    try {
      const asking = navigator.xr.requestSession("immersive-vr");
      this.play();
      session = await asking;
      session.addEventListener("select", () => (this.paused ? this.play() : this.pause()));
      await loaded.stage.present(session, (head) => this.#look.setHeadset(head));
    } catch (error) {
      session?.end().catch(() => {});
      this.#tell(`The headset cannot be used: ${messageOf(error)}`);
    }
    this.#look.setHeadset(undefined);
  }

  #applyVolume(): void {
    this.#loaded?.sound.setVolume(this.#muted ? 0 : this.#volume);
    this.#update();
  }

  #turned(): void {
    this.#loaded?.sound.setOrientation(this.#look.orientation);
    this.#looked ||= Math.abs(this.yawDeg) > 10;
    this.#update();
  }

  #tell(notice: string): void {
    this.#notice = notice;
    this.#update();
    setTimeout(() => {
      if (this.#notice === notice) this.#notice = "";
      this.#update();
    }, NOTICE_MS);
  }

  #emit(type: string): void {
    this.dispatchEvent(new Event(type));
  }

  #findPhase(): Phase {
    const state = this.#loaded?.transport.state;
    // After a download has failed, what had arrived plays to its end.
    if (this.#error && state !== "playing") return "failed";
    if (state) return state === "paused" && !this.#played ? "ready" : state;
    if (!this.#loading) return "empty";
    return this.#pending.play ? "waiting" : "loading";
  }

  #hint(): string {
    if (this.#notice || !this.#loaded) return this.#notice;
    if (this.#loaded.stage.video?.element.error) return "This browser cannot show the video.";
    if (!this.node) return "Plain stereo: spatial sound cannot run here.";
    return this.#looked && this.#played ? "" : "Put on headphones.\nDrag to look around.";
  }

  #update(): void {
    const [before, wasPaused] = [this.#phase, this.paused];
    const phase = this.#findPhase();
    this.#phase = phase;
    this.#played ||= phase === "playing";
    if (this.#loaded) this.#loaded.transport.loop = this.hasAttribute("loop");

    const video = this.#loaded?.stage.video?.element;
    show(this.#parts, {
      phase,
      time: this.#scrubbedTime ?? this.currentTime,
      duration: this.duration,
      volume: Math.sqrt(this.#volume),
      muted: this.#muted,
      yawDeg: this.yawDeg,
      pitchDeg: this.pitchDeg,
      sensing: this.#look.sensing,
      video: !!video && !video.error,
      stereo: !!this.#loaded && !this.node,
      title: this.getAttribute("label") ?? this.tags.get("TITLE") ?? "",
      artist: this.tags.get("ARTIST") ?? "",
      hint: this.#hint(),
      alert: phase === "failed" ? (this.#error?.message ?? "") : "",
    });
    this.#redraw();

    if (this.paused !== wasPaused) this.#emit(wasPaused ? "play" : "pause");
    if (phase !== before && ["playing", "waiting", "ended"].includes(phase)) this.#emit(phase);
  }

  async #redraw(): Promise<void> {
    this.#stale = true;
    if (this.#drawing) return;
    this.#drawing = true;
    while (this.#stale) {
      await new Promise(requestAnimationFrame);
      const started = performance.now();
      this.#stale = this.#phase === "playing";
      this.#draw();

      // A device that paints slowly rests as long again, or packets and keys would not get through.
      await new Promise((painted) => setTimeout(painted));
      const costMs = performance.now() - started;
      if (costMs > SLOW_FRAME_MS) await new Promise((rested) => setTimeout(rested, costMs));
    }
    this.#drawing = false;
  }

  #draw(): void {
    const stage = this.#loaded?.stage;
    const { orientation } = this.#look;
    const sparks = this.#phase === "ended" ? [] : (stage?.sparks ?? []);
    const spots = spotsOf(sparks);
    stage?.draw(orientation);
    const covered = ["ready", "ended", "failed"].includes(this.#phase) && !stage?.video;
    this.#globe.draw(orientation, sparks, spots, !covered);

    const side = Math.max(this.clientWidth, this.clientHeight, 1);
    this.#look.tilts = !!stage?.spherical;
    this.#look.degreesPerPixel = (stage?.spherical ? 1.2 * FIELD_OF_VIEW_DEG : 240) / side;

    const where = spots[0] && whereabouts(rotate(inverse(orientation), spots[0].direction));
    const label = where ? `The loudest sound is ${where}` : "A picture of where the sound is";
    setAttribute(this.#parts.globe, "aria-label", label);
  }
}

declare global {
  interface HTMLElementTagNameMap {
    "bearing-player": BearingPlayer;
  }
}

if (!customElements.get("bearing-player")) customElements.define("bearing-player", BearingPlayer);
