/* global BABYLON */
import { createEngine } from 'pointloom';
import { addCloud, boundsOf } from '../hosts/sample.js';

const { ArcRotateCamera, Color3, Engine, HemisphericLight, MeshBuilder, Scene, StandardMaterial, Vector3 } =
  BABYLON;

const canvas = document.querySelector('canvas');
const babylon = new Engine(canvas, true);
addEventListener('resize', () => babylon.resize());

const scene = new Scene(babylon);
scene.useRightHandedSystem = true;
new ArcRotateCamera('camera', Math.PI / 2, 0.7, 130, Vector3.Zero(), scene).attachControl();
new HemisphericLight('sky', Vector3.Up(), scene);

// Its left half is above the points, and its right half below.
const beam = MeshBuilder.CreateBox('beam', { width: 80, height: 2, depth: 10 }, scene);
beam.rotation.z = -0.4;
beam.material = new StandardMaterial('red', scene);
beam.material.diffuseColor = Color3.Red();
beam.material.specularColor = Color3.Black();

// A canvas has one context, so this is Babylon's.
const engine = await createEngine({ gl: canvas.getContext('webgl2') });
export const cloud = addCloud(engine, new URLSearchParams(location.search).get('url'));

// Babylon has Y up, and float32 matrices that cannot hold survey coordinates. So the view brings the cloud to its
// origin, through a DOMMatrix, which is float64. Turning `cloud.transform` would turn the colours of elevation too.
const { min, max } = await boundsOf(cloud);
const size = Math.max(...max.map((value, axis) => value - min[axis])) || 1;
const toCentre = min.map((value, axis) => -(value + max[axis]) / 2);
const placement = new DOMMatrix()
  .rotate(-90, 0, 0)
  .scale3d(100 / size)
  .translate(...toCentre);

// After the clear and before the meshes, so that translucent ones blend over the points.
scene.onBeforeDrawPhaseObservable.add(() => {
  const view = new DOMMatrix([...scene.getViewMatrix().m]).multiply(placement).toFloat64Array();
  engine.draw({ view, projection: scene.getProjectionMatrix().m });
});
babylon.runRenderLoop(() => scene.render());
