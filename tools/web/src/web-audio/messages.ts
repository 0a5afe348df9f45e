// What passes between the node, on the main thread, and its processor. They share no memory,
// because a page needs special headers for that.

import type { Head } from "../decoder/open.js";
import type { Pose } from "../decoder/pose.js";
import type { Mix, Target } from "../decoder/renderer.js";
import type { Item } from "../decoder/track.js";

export const PROCESSOR_NAME = "bearing";

export interface Setup {
  wasm: Uint8Array<ArrayBuffer>;
  to: Target;
  head: Head | undefined;
}

export type Command =
  | Item
  /** Drops all that is queued. The items that follow lead up to `position`. */
  | { kind: "seek"; run: number; position: number }
  | { kind: "end" }
  | { kind: "play"; playing: boolean }
  | { kind: "pose"; pose: Pose }
  | { kind: "mix"; mix: Mix }
  | { kind: "close" };

/** "waiting" is wanting to play, with nothing to play yet. */
export type State = "paused" | "waiting" | "playing" | "ended";

export interface Status {
  kind: "status";
  /** Counts the seeks, so that a report from before the last can be told. */
  run: number;
  state: State;
  /** The next frame of the stream, and the time of the context at which it is due. */
  position: number;
  contextTime: number;
  /** Items of this run that have left the queue. */
  taken: number;
  waves: Float32Array | undefined;
}

export type Report = Status | { kind: "warning" | "error"; message: string };
