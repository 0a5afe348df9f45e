// The live picture's data: each wave of sound that is loud enough leaves a spark, which fades.

import type { Vector } from "../decoder/pose.js";
import type { Waves } from "../web-audio/index.js";

export interface Spark {
  /** In the axes of the scene. */
  direction: Vector;
  band: number;
  /** From 0 to 1, in proportion to decibels. */
  level: number;
  /** From 0, new, to 1, gone. */
  age: number;
}

/** Where sparks gather. */
export interface Spot {
  direction: Vector;
  /** From 0 to 1. */
  strength: number;
}

/** Red, green and blue for each band: warm for the bass, and cool for the treble. */
export const BAND_COLOURS: readonly Vector[] = [
  [255, 64, 84],
  [255, 84, 64],
  [255, 116, 48],
  [255, 148, 44],
  [250, 178, 52],
  [226, 200, 70],
  [150, 214, 96],
  [72, 214, 150],
  [44, 202, 204],
  [48, 172, 250],
  [72, 140, 255],
  [108, 118, 255],
  [146, 106, 255],
  [186, 104, 255],
];

export const MAX_SPARKS = 360;

const LIFE_S = 0.7;
const RANGE_DB = 30;
const SPARKS_PER_REPORT = 10;
/** How fast the scale follows a scene that gets quieter, and the energy where it stops. */
const RELEASE_DB_PER_REPORT = 0.06;
const QUIETEST_PEAK = 1e-3;
/** The directions lie on a grid, which would show. */
const SCATTER = 0.045;
const SPOT_COSINE = Math.cos(0.45);
const SPOT_WEIGHT = 3;

export class Sparks {
  #born: (Omit<Spark, "age"> & { time: number })[] = [];
  #peak = QUIETEST_PEAK;

  add({ time, waves }: Waves): void {
    const loudest = [...waves].sort((a, b) => b.energy - a.energy).slice(0, SPARKS_PER_REPORT);
    const released = this.#peak * 10 ** (-RELEASE_DB_PER_REPORT / 10);
    this.#peak = Math.max(released, loudest[0]?.energy ?? 0, QUIETEST_PEAK);
    for (const { direction, band, energy } of loudest) {
      const level = 1 + (10 * Math.log10(energy / this.#peak)) / RANGE_DB;
      const scattered = direction.map((value) => value + SCATTER * bell());
      if (level > 0) this.#born.push({ direction: unit(scattered), band, level, time });
    }
    // Sparks are made before they are heard, by as much as wireless headphones lag.
    this.#born = this.#born.filter((spark) => time - spark.time < 2 * LIFE_S && spark.time <= time);
  }

  at(now: number): Spark[] {
    return this.#born
      .map((spark) => ({ ...spark, age: (now - spark.time) / LIFE_S }))
      .filter(({ age }) => age >= 0 && age < 1)
      .slice(-MAX_SPARKS);
  }
}

/** The strongest come first. */
export function spotsOf(sparks: Spark[]): Spot[] {
  const weightOf = ({ level, age }: Spark): number => level * level * (1 - age);
  const groups: { seed: Vector; sum: number[]; weight: number }[] = [];
  for (const spark of [...sparks].sort((a, b) => weightOf(b) - weightOf(a))) {
    const { direction } = spark;
    let group = groups.find(({ seed }) => dot(seed, direction) > SPOT_COSINE);
    if (!group) {
      group = { seed: direction, sum: [0, 0, 0], weight: 0 };
      groups.push(group);
    }
    const weight = weightOf(spark);
    group.sum = group.sum.map((value, axis) => value + weight * direction[axis]);
    group.weight += weight;
  }
  return groups
    .sort((a, b) => b.weight - a.weight)
    .map(({ sum, weight }) => ({
      direction: unit(sum),
      strength: weight / (weight + SPOT_WEIGHT),
    }));
}

/** A soft dot, bright at its centre. */
export function glow([red, green, blue]: Vector): HTMLCanvasElement {
  const RADIUS = 48;
  const canvas = Object.assign(document.createElement("canvas"), {
    width: 2 * RADIUS,
    height: 2 * RADIUS,
  });
  const pen = canvas.getContext("2d") as CanvasRenderingContext2D;
  const gradient = pen.createRadialGradient(RADIUS, RADIUS, 0, RADIUS, RADIUS, RADIUS);
  for (let step = 0; step <= 10; ++step) {
    gradient.addColorStop(step / 10, `rgba(${red},${green},${blue},${(1 - step / 10) ** 2.5})`);
  }
  pen.fillStyle = gradient;
  pen.fillRect(0, 0, 2 * RADIUS, 2 * RADIUS);
  return canvas;
}

function bell(): number {
  return 2 * (Math.random() + Math.random() + Math.random()) - 3;
}

function dot(a: Vector, b: Vector): number {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

function unit([x, y, z]: number[]): Vector {
  const length = Math.hypot(x, y, z) || 1;
  return [x / length, y / length, z / length];
}
