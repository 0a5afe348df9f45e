// Where the listener looks: by dragging, by keys, by turning the phone, or in a headset.

import {
  orientationOf,
  product,
  type Quaternion,
  RADIANS_PER_DEGREE,
  rotate,
  turn,
} from "../decoder/pose.js";

/** Across the longer side of a 360° video. */
export const FIELD_OF_VIEW_DEG = 95;

const KEY_STEPS_DEG: Record<string, [yaw: number, pitch: number]> = {
  ArrowLeft: [15, 0],
  ArrowRight: [-15, 0],
  ArrowUp: [0, 10],
  ArrowDown: [0, -10],
};

/** From the axes of a head to those of a screen that it looks through: x right, y up, z out. */
const HEAD_TO_SCREEN: Quaternion = [0.5, -0.5, 0.5, 0.5];

const SENSOR_WAIT_MS = 1500;

function wrapped(angleDeg: number): number {
  return angleDeg - 360 * Math.round(angleDeg / 360);
}

/** It is taken from the line between the ears, which stays level when a phone lies flat. */
function headingDeg(orientation: Quaternion): number {
  const [x, y] = rotate(orientation, [0, 1, 0]);
  return Math.atan2(-x, y) / RADIANS_PER_DEGREE;
}

export class Look {
  /** Whether the tilt of a phone counts. For sound alone, people hold it at any slant. */
  tilts = false;
  degreesPerPixel = 0.35;

  readonly #changed: () => void;
  #yawDeg = 0;
  #pitchDeg = 0;
  #phone: Quaternion | undefined;
  #headset: Quaternion | undefined;
  #sensing: AbortController | undefined;

  constructor(surface: HTMLElement, changed: () => void) {
    this.#changed = changed;
    surface.addEventListener("pointerdown", (event) => this.#drag(surface, event));
    surface.addEventListener("keydown", (event) => {
      const step = KEY_STEPS_DEG[event.key];
      if (event.altKey || event.ctrlKey || event.metaKey || !(step || event.key === "Home")) return;
      event.preventDefault();
      if (step) this.#turn(...step);
      else this.face(0, 0);
    });
  }

  get orientation(): Quaternion {
    if (this.#headset) return this.#headset;
    if (this.#phone) return product(turn([0, 0, 1], this.#yawDeg), this.#phone);
    return orientationOf({ yawDeg: this.#yawDeg, pitchDeg: this.#pitchDeg });
  }

  get yawDeg(): number {
    return headingDeg(this.orientation);
  }

  get pitchDeg(): number {
    const [x, y, z] = rotate(this.orientation, [1, 0, 0]);
    return Math.atan2(z, Math.hypot(x, y)) / RADIANS_PER_DEGREE;
  }

  get sensing(): boolean {
    return this.#sensing !== undefined;
  }

  face(yawDeg: number, pitchDeg: number): void {
    this.#yawDeg = wrapped(yawDeg - (this.#phone ? headingDeg(this.#phone) : 0));
    this.#pitchDeg = Math.min(Math.max(pitchDeg, -90), 90);
    this.#changed();
  }

  setHeadset(orientation: Quaternion | undefined): void {
    this.#headset = orientation;
    this.#changed();
  }

  /** Must be called in a gesture of the user's. False if the phone does not answer. */
  async startSensing(): Promise<boolean> {
    const sensing = new AbortController();
    this.#sensing = sensing;
    const { requestPermission } = DeviceOrientationEvent as {
      requestPermission?(): Promise<string>;
    };
    addEventListener("deviceorientation", (event) => this.#sense(event), sensing);
    await requestPermission?.call(DeviceOrientationEvent).catch(() => {});
    await new Promise((resume) => setTimeout(resume, SENSOR_WAIT_MS));
    if (this.#phone || sensing.signal.aborted) return true;
    this.stopSensing();
    return false;
  }

  stopSensing(): void {
    const { yawDeg, pitchDeg } = this;
    this.#sensing?.abort();
    this.#sensing = this.#phone = undefined;
    this.face(yawDeg, pitchDeg);
  }

  #sense({ alpha, beta, gamma }: DeviceOrientationEvent): void {
    if (alpha === null || beta === null || gamma === null) return;
    const phone = product(
      turn([0, 0, 1], alpha),
      turn([1, 0, 0], beta),
      turn([0, 1, 0], gamma),
      turn([0, 0, -1], screen.orientation?.angle ?? 0),
      HEAD_TO_SCREEN,
    );
    // The view goes on from where it was, wherever north is.
    if (!this.#phone) this.#yawDeg -= headingDeg(phone);
    this.#phone = this.tilts ? phone : turn([0, 0, 1], headingDeg(phone));
    this.#changed();
  }

  #turn(yawDeg: number, pitchDeg: number): void {
    this.#yawDeg = wrapped(this.#yawDeg + yawDeg);
    this.#pitchDeg = Math.min(Math.max(this.#pitchDeg + pitchDeg, -90), 90);
    this.#changed();
  }

  // The scene follows the pointer, so the head turns the other way.
  #drag(surface: HTMLElement, down: PointerEvent): void {
    if (!down.isPrimary || down.button !== 0) return;
    const dragging = new AbortController();
    let last = down;
    const move = (event: PointerEvent): void => {
      if (event.pointerId !== down.pointerId) return;
      const scale = this.degreesPerPixel;
      this.#turn((event.clientX - last.clientX) * scale, (event.clientY - last.clientY) * scale);
      last = event;
    };
    surface.setPointerCapture(down.pointerId);
    surface.addEventListener("pointermove", move, dragging);
    for (const type of ["pointerup", "pointercancel"]) {
      surface.addEventListener(type, () => dragging.abort(), dragging);
    }
  }
}
