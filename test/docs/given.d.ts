// What an example in the docs may use without making it. Functions are not here: an example imports them.

import type { Cloud, Engine, PickedPoint, PointChunk, Stream, Vec3 } from 'pointloom';
import type { PointloomObject } from 'pointloom/three';
import type { GeoJson } from 'pointloom/tools';
import type { Mesh, PerspectiveCamera, Scene, WebGLRenderer } from 'three';

declare global {
  const canvas: HTMLCanvasElement;
  const engine: Engine;
  const cloud: Cloud;
  const stream: Stream;

  const chunk: PointChunk;
  const positions: Float32Array;
  const intensity: Uint16Array;
  const picked: PickedPoint, first: PickedPoint, second: PickedPoint;
  const start: Vec3, bend: Vec3, end: Vec3, waypoints: Vec3[];
  const geoJson: GeoJson;
  const toMap: import('proj4').Converter;

  // A host's frame.
  const gl: WebGL2RenderingContext;
  const device: GPUDevice;
  const encoder: GPUCommandEncoder;
  const colorView: GPUTextureView, depthView: GPUTextureView;
  const colorFormat: GPUTextureFormat, depthFormat: GPUTextureFormat;
  const width: number, height: number;
  const view: Float64Array, projection: Float64Array;

  // A three.js application.
  const renderer: WebGLRenderer;
  const scene: Scene;
  const camera: PerspectiveCamera;
  const marker: Mesh;
  const points: PointloomObject;
}
