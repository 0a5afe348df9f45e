// Draws the sound on a sphere around the listener, who is seen from behind and above. The head
// stays still and the scene turns, so what is drawn on the left is heard on the left.

import {
  inverse,
  type Quaternion,
  RADIANS_PER_DEGREE,
  rotate,
  type Vector,
} from "../decoder/pose.js";
import { BAND_COLOURS, glow, type Spark, type Spot } from "./sparks.js";

const CAMERA_RAD = 27 * RADIANS_PER_DEGREE;
const CAMERA_DISTANCE = 5;
const COMPASS = ["FRONT", "LEFT", "BACK", "RIGHT"];
const INK = "168, 190, 232";
const HEAD_RADIUS = 0.105;

/** Below this radius in CSS pixels it is an inset, without the fine detail. */
const DETAIL_RADIUS = 90;

/** In radii from the centre of the canvas. `depth` is positive beyond the listener. */
interface Point {
  x: number;
  y: number;
  scale: number;
  depth: number;
}

/** From the axes of the head. */
function project([front, left, up]: Vector): Point {
  const depth = front * Math.cos(CAMERA_RAD) - up * Math.sin(CAMERA_RAD);
  const height = front * Math.sin(CAMERA_RAD) + up * Math.cos(CAMERA_RAD);
  const scale = CAMERA_DISTANCE / (CAMERA_DISTANCE + depth);
  return { x: -left * scale, y: -height * scale, scale, depth };
}

function around(azimuthDeg: number, radius = 1, height = 0): Vector {
  const angle = azimuthDeg * RADIANS_PER_DEGREE;
  return [radius * Math.cos(angle), radius * Math.sin(angle), height];
}

function steps(count: number, size: number, first = 0): number[] {
  return Array.from({ length: count }, (_, i) => first + i * size);
}

export class Globe {
  readonly #canvas: HTMLCanvasElement;
  readonly #pen: CanvasRenderingContext2D;
  readonly #glows = BAND_COLOURS.map(glow);
  #toHead: Quaternion = [1, 0, 0, 0];
  /** One CSS pixel, in radii. */
  #pixel = 1;

  constructor(canvas: HTMLCanvasElement) {
    this.#canvas = canvas;
    this.#pen = canvas.getContext("2d") as CanvasRenderingContext2D;
  }

  /** The head is left out where something else takes its place. */
  draw(orientation: Quaternion, sparks: Spark[], spots: Spot[], withHead: boolean): void {
    const canvas = this.#canvas;
    const { clientWidth: width, clientHeight: height } = canvas;
    if (width === 0 || height === 0) return;
    const density = Math.min(devicePixelRatio, 2);
    const [columns, rows] = [width, height].map((size) => Math.round(size * density));
    if (canvas.width !== columns) canvas.width = columns;
    if (canvas.height !== rows) canvas.height = rows;

    const radius = Math.min(width * 0.385, height * 0.41);
    const pen = this.#pen;
    pen.resetTransform();
    pen.clearRect(0, 0, columns, rows);
    pen.setTransform(radius * density, 0, 0, radius * density, columns / 2, rows / 2);
    this.#toHead = inverse(orientation);
    this.#pixel = 1 / radius;

    this.#drawSphere(radius >= DETAIL_RADIUS);
    this.#drawGaze();
    for (const spot of spots) this.#drawSpot(spot);
    if (withHead) this.#drawHead();
    this.#drawSparks(sparks);
  }

  #place(direction: Vector): Point {
    return project(rotate(this.#toHead, direction));
  }

  #trace(points: Point[]): void {
    this.#pen.beginPath();
    for (const { x, y } of points) this.#pen.lineTo(x, y);
  }

  #line(points: Point[], opacity: number, width = 1): void {
    this.#trace(points);
    this.#pen.lineWidth = width * this.#pixel;
    this.#pen.strokeStyle = `rgba(${INK}, ${opacity})`;
    this.#pen.stroke();
  }

  #ring(radius: number, height = 0): Point[] {
    return steps(73, 5).map((azimuth) => this.#place(around(azimuth, radius, height)));
  }

  #drawSphere(detailed: boolean): void {
    const pen = this.#pen;
    const outline = CAMERA_DISTANCE / Math.sqrt(CAMERA_DISTANCE ** 2 - 1);
    const glass = pen.createRadialGradient(0, 0.1, 0.55, 0, 0, outline);
    glass.addColorStop(0, `rgba(${INK}, 0)`);
    glass.addColorStop(1, `rgba(${INK}, 0.075)`);
    pen.fillStyle = glass;
    pen.beginPath();
    pen.arc(0, 0, outline, 0, 2 * Math.PI);
    pen.fill();

    const horizon = this.#ring(1);
    this.#trace(horizon);
    pen.fillStyle = `rgba(${INK}, 0.045)`;
    pen.fill();
    this.#line(horizon, 0.5, 1.25);
    this.#line([this.#place(around(0, 0.8)), this.#place(around(0, 1.06))], 0.95, 2);
    if (!detailed) return;

    for (const radius of [1 / 3, 2 / 3]) this.#line(this.#ring(radius), 0.1);
    this.#line(this.#ring(Math.SQRT1_2, Math.SQRT1_2), 0.08);
    for (const azimuth of [0, 90]) {
      const arch = steps(37, 5 * RADIANS_PER_DEGREE).map((angle) =>
        this.#place(around(azimuth, Math.cos(angle), Math.sin(angle))),
      );
      this.#line(arch, 0.08);
    }
    for (const azimuth of steps(36, 10)) {
      const tick = [azimuth % 90 ? 0.965 : 0.91, 1].map((at) => this.#place(around(azimuth, at)));
      this.#line(tick, 0.4);
    }
    COMPASS.forEach((name, quarter) => {
      this.#label(name, this.#place(around(90 * quarter, 1.06)), quarter === 0 ? 0.95 : 0.6);
    });
  }

  // Text is set in pixels, because browsers have a smallest size of font.
  #label(text: string, { x, y }: Point, opacity: number): void {
    const pen = this.#pen;
    pen.save();
    pen.translate(x, y);
    pen.scale(this.#pixel, this.#pixel);
    pen.font = "600 10px system-ui, sans-serif";
    pen.textAlign = "center";
    pen.textBaseline = "middle";
    pen.fillStyle = `rgba(${INK}, ${opacity})`;
    const outwards = Math.hypot(x, y) || 1;
    pen.fillText(text, (x / outwards) * (pen.measureText(text).width / 2), (y / outwards) * 10);
    pen.restore();
  }

  #drawGaze(): void {
    const pen = this.#pen;
    const edge = steps(13, 5, -30).map((azimuth) => project(around(azimuth)));
    const beam = pen.createLinearGradient(0, 0, 0, edge[6].y);
    beam.addColorStop(0, `rgba(${INK}, 0.3)`);
    beam.addColorStop(1, `rgba(${INK}, 0.02)`);
    this.#trace([project([0, 0, 0]), ...edge]);
    pen.fillStyle = beam;
    pen.fill();
  }

  // A ray from the head, and a plumb line to the horizon's plane, which tells high from far.
  #drawSpot({ direction, strength }: Spot): void {
    const opacity = Math.max(strength - 0.25, 0);
    if (opacity === 0) return;
    const [x, y] = direction;
    const [centre, top, foot] = [
      project([0, 0, 0]),
      this.#place(direction),
      this.#place([x, y, 0]),
    ];
    this.#line([centre, top], 0.35 * opacity);
    this.#line([top, foot], 0.8 * opacity);
    const ripple = steps(19, 20).map((azimuth) => {
      const [dx, dy] = around(azimuth, 0.04 + 0.06 * strength);
      return this.#place([x + dx, y + dy, 0]);
    });
    this.#line(ripple, 0.8 * opacity);
  }

  #drawHead(): void {
    const pen = this.#pen;
    pen.save();
    pen.scale(HEAD_RADIUS, HEAD_RADIUS);

    const shoulders = pen.createLinearGradient(0, 0.8, 0, 2.3);
    shoulders.addColorStop(0, "rgba(122, 140, 180, 0.95)");
    shoulders.addColorStop(1, "rgba(122, 140, 180, 0)");
    pen.fillStyle = shoulders;
    pen.beginPath();
    pen.ellipse(0, 2.3, 1.95, 1.3, 0, Math.PI, 0);
    pen.fill();

    const skin = pen.createRadialGradient(-0.25, -0.5, 0.1, 0, 0, 1.15);
    skin.addColorStop(0, "#f2f5fc");
    skin.addColorStop(1, "#8c9bbd");
    pen.fillStyle = skin;
    pen.beginPath();
    pen.ellipse(0, 0, 0.92, 1.05, 0, 0, 2 * Math.PI);
    pen.fill();

    pen.strokeStyle = "#ffb454";
    pen.lineCap = "round";
    pen.lineWidth = 0.2;
    pen.beginPath();
    pen.ellipse(0, 0, 1.05, 1.08, 0, Math.PI, 0);
    pen.stroke();
    pen.lineWidth = 0.46;
    for (const side of [-1.06, 1.06]) {
      pen.beginPath();
      pen.moveTo(side, -0.12);
      pen.lineTo(side, 0.34);
      pen.stroke();
    }
    pen.restore();
  }

  #drawSparks(sparks: Spark[]): void {
    const pen = this.#pen;
    pen.save();
    pen.globalCompositeOperation = "lighter";
    for (const { direction, band, level, age } of sparks) {
      const { x, y, scale } = this.#place(direction);
      const dab = (radius: number, opacity: number): void => {
        pen.globalAlpha = opacity;
        pen.drawImage(this.#glows[band], x - radius, y - radius, 2 * radius, 2 * radius);
      };
      const life = 1 - age;
      dab(scale * (0.08 + 0.26 * level) * (1 + 0.4 * age), 0.26 * level * life * life);
      dab(scale * (0.016 + 0.03 * level), (0.4 + 0.6 * level) * life);
    }
    pen.restore();
  }
}
