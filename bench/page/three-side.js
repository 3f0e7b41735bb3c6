import * as THREE from 'three';
import { addCanvas } from './measure.js';

function setColors(rgba, rgb, first) {
  for (let from = 0, to = 4 * first; from < rgb.length; from += 3, to += 4) {
    rgba[to] = rgb[from];
    rgba[to + 1] = rgb[from + 1];
    rgba[to + 2] = rgb[from + 2];
  }
}

function markChanged(buffer, start, count) {
  buffer.setUsage(THREE.DynamicDrawUsage).addUpdateRange(start, count);
  buffer.needsUpdate = true;
}

/** A renderer and a camera for `scene`. */
export function threeStage(scene, view, settings) {
  const { width, height, background } = settings;
  const canvas = addCanvas(settings);
  const renderer = new THREE.WebGLRenderer({ canvas, antialias: false, powerPreference: 'high-performance' });
  renderer.setSize(width, height);
  // The colours are sRGB bytes already, so they pass through with no conversion in the shader.
  renderer.outputColorSpace = THREE.LinearSRGBColorSpace;
  renderer.setClearColor(new THREE.Color().fromArray(background.map((byte) => byte / 255)));

  const camera = new THREE.PerspectiveCamera(view.fov, width / height, view.near, view.far);
  camera.up.set(0, 0, 1);
  function moveTo({ position, target }) {
    camera.position.fromArray(position);
    camera.lookAt(...target);
  }
  moveTo(view);

  const gl = renderer.getContext();
  const debugInfo = gl.getExtension('WEBGL_debug_renderer_info');
  const adapter = gl.getParameter(debugInfo?.UNMASKED_RENDERER_WEBGL ?? gl.RENDERER);
  // SwiftShader rounds a point to a sixteenth of a pixel, which moves some into the next pixel. Shifting the
  // view by half such a step undoes that, costs nothing, and lets the pictures be compared pixel by pixel.
  if (adapter.includes('SwiftShader')) camera.setViewOffset(width, height, -1 / 32, 1 / 32, width, height);
  const onePixel = new Uint8Array(4);

  return {
    renderer,
    camera,
    adapter,
    moveTo,
    draw() {
      renderer.render(scene, camera);
      // Reading a pixel waits for the GPU; Chromium's gl.finish does not.
      gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, onePixel);
    },
    readPixels() {
      // The browser clears the drawing buffer once it has presented it.
      renderer.render(scene, camera);
      const bottomUp = new Uint8Array(width * height * 4);
      gl.readPixels(0, 0, width, height, gl.RGBA, gl.UNSIGNED_BYTE, bottomUp);
      const data = new Uint8Array(bottomUp.length);
      const rowBytes = width * 4;
      for (let y = 0; y < height; y++) {
        data.set(bottomUp.subarray(y * rowBytes, (y + 1) * rowBytes), (height - 1 - y) * rowBytes);
      }
      return { width, height, data };
    },
  };
}

/** The usual way to draw a cloud in three.js, with everything that it need not do turned off. */
export function threeSide({ positions, colors, camera: view }, settings) {
  const { pointSize, drawOnly = Infinity } = settings;
  const geometry = new THREE.BufferGeometry();
  geometry.setAttribute('position', new THREE.BufferAttribute(positions, 3));
  // Four bytes a colour, since some drivers convert all of a three-byte attribute whenever a part changes.
  const rgba = new THREE.InterleavedBuffer(new Uint8Array((colors.length / 3) * 4), 4);
  geometry.setAttribute('color', new THREE.InterleavedBufferAttribute(rgba, 3, 0, true));
  setColors(rgba.array, colors, 0);
  geometry.setDrawRange(0, drawOnly);
  const material = new THREE.PointsMaterial({ size: pointSize, sizeAttenuation: false, vertexColors: true });
  const points = Object.assign(new THREE.Points(geometry, material), { frustumCulled: false });
  const scene = new THREE.Scene().add(points);

  let cursor = 0;

  return {
    ...threeStage(scene, view, settings),
    name: `three.js r${THREE.REVISION}`,
    /** Overwrites the oldest points, as a ring, and uploads only those. */
    push(chunk) {
      const count = chunk.positions.length / 3;
      positions.set(chunk.positions, 3 * cursor);
      setColors(rgba.array, chunk.colors, cursor);
      markChanged(geometry.attributes.position, 3 * cursor, 3 * count);
      markChanged(rgba, 4 * cursor, 4 * count);
      cursor = (cursor + count) % (positions.length / 3);
    },
  };
}
