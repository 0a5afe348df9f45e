// 360° video and headsets, drawn by three.js. This file is loaded only for those.

import {
  AdditiveBlending,
  BufferAttribute,
  BufferGeometry,
  CanvasTexture,
  Mesh,
  MeshBasicMaterial,
  PerspectiveCamera,
  Points,
  PointsMaterial,
  PolarGridHelper,
  Scene,
  SphereGeometry,
  SRGBColorSpace,
  VideoTexture,
  WebGLRenderer,
} from "three";
import { type Quaternion, RADIANS_PER_DEGREE } from "../decoder/pose.js";
import { FIELD_OF_VIEW_DEG } from "./look.js";
import { BAND_COLOURS, glow, MAX_SPARKS, type Spark } from "./sparks.js";

const SPARK_DISTANCE_M = 3;
const EYE_HEIGHT_M = 1.5;

// The axes of three.js are x right, y up and z back.
export class Panorama {
  readonly #renderer: WebGLRenderer;
  readonly #scene = new Scene();
  readonly #camera = new PerspectiveCamera(60, 1, 0.1, 1000);
  #cloud: BufferGeometry | undefined;

  /** Without a video it shows the sparks. Throws if there is no WebGL. */
  constructor(video: HTMLVideoElement | undefined) {
    this.#renderer = new WebGLRenderer({ antialias: !video });
    this.#renderer.xr.enabled = true;
    this.#renderer.xr.setReferenceSpaceType("local");
    if (video) this.#addVideo(video);
    else this.#addSparks();
  }

  get canvas(): HTMLCanvasElement {
    return this.#renderer.domElement;
  }

  draw([w, x, y, z]: Quaternion): void {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    if (width === 0 || height === 0 || this.#renderer.xr.isPresenting) return;
    const density = Math.min(devicePixelRatio, 2);
    const [columns, rows] = [width, height].map((size) => Math.floor(size * density));
    if (columns !== this.canvas.width || rows !== this.canvas.height) {
      this.#renderer.setSize(columns, rows, false);
    }
    const half = Math.tan((FIELD_OF_VIEW_DEG / 2) * RADIANS_PER_DEGREE);
    const camera = this.#camera;
    camera.aspect = width / height;
    camera.fov = (2 * Math.atan(half / Math.max(camera.aspect, 1))) / RADIANS_PER_DEGREE;
    camera.position.set(0, 0, 0);
    camera.quaternion.set(-y, z, -x, w);
    camera.scale.set(1, 1, 1);
    camera.updateProjectionMatrix();
    this.#renderer.render(this.#scene, camera);
  }

  /** Calls `frame` with the head's orientation, for the sparks to show, until the session ends. */
  async present(session: XRSession, frame: (head: Quaternion) => Spark[]): Promise<void> {
    const { xr } = this.#renderer;
    const ended = new Promise((resume) => session.addEventListener("end", resume));
    await xr.setSession(session);
    this.#renderer.setAnimationLoop((_time, now) => {
      const space = xr.getReferenceSpace();
      const head = space && now?.getViewerPose(space)?.transform.orientation;
      if (head) this.#show(frame([head.w, -head.z, -head.x, head.y]));
      this.#renderer.render(this.#scene, this.#camera);
    });
    await ended;
    this.#renderer.setAnimationLoop(null);
  }

  close(): void {
    this.#renderer.xr.getSession()?.end();
    this.#renderer.dispose();
    this.#renderer.forceContextLoss();
    this.canvas.remove();
  }

  // Equirectangular, with the front in the middle. The sphere is so large that both eyes see the same.
  #addVideo(video: HTMLVideoElement): void {
    const map = new VideoTexture(video);
    map.colorSpace = SRGBColorSpace;
    for (const type of ["loadeddata", "seeked"]) {
      video.addEventListener(type, () => {
        map.needsUpdate = true;
      });
    }
    map.needsUpdate = video.readyState >= video.HAVE_CURRENT_DATA;
    const sphere = new SphereGeometry(500, 96, 48).scale(-1, 1, 1).rotateY(-Math.PI / 2);
    this.#scene.add(new Mesh(sphere, new MeshBasicMaterial({ map })));
  }

  #addSparks(): void {
    this.#cloud = new BufferGeometry();
    for (const name of ["position", "color"]) {
      this.#cloud.setAttribute(name, new BufferAttribute(new Float32Array(3 * MAX_SPARKS), 3));
    }
    const material = new PointsMaterial({
      map: new CanvasTexture(glow([255, 255, 255])),
      size: 0.5,
      vertexColors: true,
      blending: AdditiveBlending,
      transparent: true,
      depthWrite: false,
    });
    const points = new Points(this.#cloud, material);
    points.frustumCulled = false;
    const floor = new PolarGridHelper(SPARK_DISTANCE_M, 12, 3, 64, 0x3a4664, 0x232b40);
    this.#scene.add(points, floor.translateY(-EYE_HEIGHT_M));
  }

  #show(sparks: Spark[]): void {
    if (!this.#cloud) return;
    const { position, color } = this.#cloud.attributes;
    sparks.forEach(({ direction, band, level, age }, i) => {
      const [x, y, z] = direction.map((value) => value * SPARK_DISTANCE_M);
      const [red, green, blue] = BAND_COLOURS[band].map(
        (c) => ((c / 255) * level * (1 - age)) ** 2,
      );
      position.setXYZ(i, -y, z, -x);
      color.setXYZ(i, red, green, blue);
    });
    position.needsUpdate = color.needsUpdate = true;
    this.#cloud.setDrawRange(0, sparks.length);
  }
}
