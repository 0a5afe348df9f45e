// The listener's head. Axes: x front, y left, z up.

export type Vector = readonly [x: number, y: number, z: number];
export type Quaternion = readonly [w: number, x: number, y: number, z: number];

/** What is left out is zero. */
export interface Pose {
  /** The head turns left by the yaw, lifts its nose by the pitch, then lowers its right ear. */
  yawDeg?: number;
  pitchDeg?: number;
  rollDeg?: number;
  /** In place of the three angles. It may have any length. */
  orientation?: Quaternion;
  /** A listener who walks finds the sound on a sphere with a radius of 2 m. */
  positionM?: Vector;
}

export const RADIANS_PER_DEGREE = Math.PI / 180;

/** A right-handed turn about a unit vector. */
export function turn([x, y, z]: Vector, angleDeg: number): Quaternion {
  const half = (angleDeg * RADIANS_PER_DEGREE) / 2;
  const sine = Math.sin(half);
  return [Math.cos(half), sine * x, sine * y, sine * z];
}

/** The last is applied first. */
export function product(...factors: Quaternion[]): Quaternion {
  return factors.reduce(([a, b, c, d], [w, x, y, z]) => [
    a * w - b * x - c * y - d * z,
    a * x + b * w + c * z - d * y,
    a * y - b * z + c * w + d * x,
    a * z + b * y - c * x + d * w,
  ]);
}

export function inverse([w, x, y, z]: Quaternion): Quaternion {
  return [w, -x, -y, -z];
}

export function rotate(rotation: Quaternion, vector: Vector): Vector {
  const [, x, y, z] = product(rotation, [0, ...vector], inverse(rotation));
  return [x, y, z];
}

export function orientationOf(pose: Pose): Quaternion {
  const { orientation, yawDeg = 0, pitchDeg = 0, rollDeg = 0 } = pose;
  return (
    orientation ??
    product(turn([0, 0, 1], yawDeg), turn([0, -1, 0], pitchDeg), turn([1, 0, 0], rollDeg))
  );
}
