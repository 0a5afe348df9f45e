// Times and directions as people say them.

import { RADIANS_PER_DEGREE, type Vector } from "../decoder/pose.js";

const SIDES = [
  "ahead",
  "ahead on the left",
  "on the left",
  "behind on the left",
  "behind",
  "behind on the right",
  "on the right",
  "ahead on the right",
];

/** As "1:02:03" or "2:03". */
export function clock(time: number): string {
  const [hours, minutes, seconds] = [time / 3600, (time / 60) % 60, time % 60].map(Math.floor);
  const padded = (value: number): string => String(value).padStart(2, "0");
  return `${hours ? `${hours}:${padded(minutes)}` : minutes}:${padded(seconds)}`;
}

export function facing(yawDeg: number, pitchDeg: number): string {
  const [yaw, pitch] = [yawDeg, pitchDeg].map(Math.round);
  const across = yaw ? `${Math.abs(yaw)} degrees ${yaw > 0 ? "left" : "right"}` : "front";
  return pitch ? `${across}, ${Math.abs(pitch)} degrees ${pitch > 0 ? "up" : "down"}` : across;
}

/** For a unit vector in the axes of the head. */
export function whereabouts([x, y, z]: Vector): string {
  const side = SIDES[(Math.round(Math.atan2(y, x) / RADIANS_PER_DEGREE / 45) + 8) % 8];
  const height = z > 0 ? "above" : "below";
  return Math.abs(z) > 0.9 ? height : Math.abs(z) > 0.45 ? `${side} and ${height}` : side;
}
