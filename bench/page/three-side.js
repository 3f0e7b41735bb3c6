import * as THREE from 'three';
import { addCanvas } from './measure.js';

/** The usual way to draw a cloud in three.js, with everything that it need not do turned off. */
export function threeSide({ positions, colors, camera: view }, settings) {
  const { width, height, background, pointSize } = settings;
  const canvas = addCanvas(settings);
  const renderer = new THREE.WebGLRenderer({ canvas, antialias: false, powerPreference: 'high-performance' });
  renderer.setSize(width, height);
  // The colours are sRGB bytes already, so they pass through with no conversion in the shader.
  renderer.outputColorSpace = THREE.LinearSRGBColorSpace;
  renderer.setClearColor(new THREE.Color().fromArray(background.map((byte) => byte / 255)));

  const geometry = new THREE.BufferGeometry();
  geometry.setAttribute('position', new THREE.BufferAttribute(positions, 3));
  geometry.setAttribute('color', new THREE.BufferAttribute(colors, 3, true));
  const material = new THREE.PointsMaterial({ size: pointSize, sizeAttenuation: false, vertexColors: true });
  const scene = new THREE.Scene().add(new THREE.Points(geometry, material));

  const camera = new THREE.PerspectiveCamera(view.fov, width / height, view.near, view.far);
  camera.up.set(0, 0, 1);
  camera.position.fromArray(view.position);
  camera.lookAt(...view.target);

  const gl = renderer.getContext();
  const debugInfo = gl.getExtension('WEBGL_debug_renderer_info');
  const adapter = gl.getParameter(debugInfo?.UNMASKED_RENDERER_WEBGL ?? gl.RENDERER);
  // SwiftShader rounds a point to a sixteenth of a pixel, which moves some into the next pixel. Shifting the
  // view by half such a step undoes that, costs nothing, and lets the pictures be compared pixel by pixel.
  if (adapter.includes('SwiftShader')) camera.setViewOffset(width, height, -1 / 32, 1 / 32, width, height);
  const onePixel = new Uint8Array(4);

  return {
    name: `three.js r${THREE.REVISION}`,
    adapter,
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
