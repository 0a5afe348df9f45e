export { type Block, Decoder } from "./decoder/decoder.js";
export { BearingError, UnsupportedError } from "./decoder/errors.js";
export type { Options } from "./decoder/open.js";
export type { Pose, Quaternion, Vector } from "./decoder/pose.js";
export type { Mix, Target } from "./decoder/renderer.js";
export type { Input } from "./decoder/source.js";
export { SAMPLE_RATE, type Tags } from "./decoder/track.js";
