// The player's shadow tree, and how it shows a state. All text goes in as text, never as markup.

import styles from "./player.css";
import markup from "./player.html";
import { clock, facing } from "./words.js";

/** "ready" is paused and not yet played. */
export type Phase =
  "empty" | "loading" | "failed" | "ready" | "paused" | "waiting" | "playing" | "ended";

export interface Shown {
  phase: Phase;
  time: number;
  duration: number;
  volume: number;
  muted: boolean;
  yawDeg: number;
  pitchDeg: number;
  sensing: boolean;
  video: boolean;
  stereo: boolean;
  title: string;
  artist: string;
  hint: string;
  alert: string;
}

interface Parts {
  frame: HTMLElement;
  picture: HTMLElement;
  globe: HTMLCanvasElement;
  look: HTMLElement;
  heading: HTMLElement;
  title: HTMLElement;
  artist: HTMLElement;
  hint: HTMLElement;
  alert: HTMLElement;
  time: HTMLElement;
  seek: HTMLInputElement;
  volume: HTMLInputElement;
  start: HTMLButtonElement;
  play: HTMLButtonElement;
  mute: HTMLButtonElement;
  centre: HTMLButtonElement;
  sensor: HTMLButtonElement;
  headset: HTMLButtonElement;
  full: HTMLButtonElement;
}

export function buildParts(root: ShadowRoot): Parts {
  root.innerHTML = markup;
  if ("replaceSync" in CSSStyleSheet.prototype) {
    const sheet = new CSSStyleSheet(); // which, unlike <style>, a strict page policy allows
    sheet.replaceSync(styles);
    root.adoptedStyleSheets = [sheet];
  } else {
    root.append(Object.assign(document.createElement("style"), { textContent: styles }));
  }
  const named = [...root.querySelectorAll("[id]")].map((part) => [part.id, part]);
  return Object.fromEntries(named);
}

// A screen reader speaks what is set, even if it is the same.
function setText(part: HTMLElement, text: string): void {
  if (part.textContent !== text) part.textContent = text;
}

export function setAttribute(part: HTMLElement, name: string, value: unknown): void {
  if (part.getAttribute(name) !== String(value)) part.setAttribute(name, String(value));
}

function setSlider(slider: HTMLInputElement, value: number, max: number): void {
  setAttribute(slider, "max", max);
  slider.valueAsNumber = value;
  slider.style.setProperty("--part", `${max ? (100 * value) / max : 0}%`);
}

export function show(parts: Parts, shown: Shown): void {
  const { phase, time, duration, title, artist } = shown;
  const running = phase === "playing" || phase === "waiting";
  const finite = Number.isFinite(duration);

  setAttribute(parts.frame, "data-state", phase);
  setAttribute(parts.frame, "aria-label", `Spatial audio player${title ? `: ${title}` : ""}`);
  parts.frame.classList.toggle("video", shown.video);
  parts.frame.classList.toggle("stereo", shown.stereo);
  parts.heading.classList.toggle("blank", !title && !artist);
  setText(parts.title, title);
  setText(parts.artist, artist);
  setText(parts.hint, shown.hint);
  setText(parts.alert, shown.alert);

  parts.play.disabled = phase === "empty";
  parts.play.classList.toggle("is-on", running);
  setAttribute(parts.play, "aria-label", running ? "Pause" : "Play");

  const length = finite ? ` / ${clock(Math.round(duration))}` : duration ? " · live" : "";
  setText(parts.time, clock(finite && phase === "ended" ? Math.round(duration) : time) + length);
  parts.seek.disabled = !finite;
  setSlider(parts.seek, finite ? time : 0, finite ? duration : 0);
  // While it plays and has the focus, a screen reader would read out every second.
  if (!running || !parts.seek.matches(":focus")) {
    setAttribute(parts.seek, "aria-valuetext", clock(time) + length.replace("/", "of"));
  }

  parts.mute.classList.toggle("is-on", shown.muted);
  setAttribute(parts.mute, "aria-pressed", shown.muted);
  setSlider(parts.volume, shown.muted ? 0 : Math.round(100 * shown.volume), 100);

  setAttribute(parts.look, "aria-valuenow", Math.round(-shown.yawDeg));
  setAttribute(parts.look, "aria-valuetext", facing(shown.yawDeg, shown.pitchDeg));
  setAttribute(parts.sensor, "aria-pressed", shown.sensing);
}
