import type { Vec3 } from '../core/bounds.js';
import type { Random } from './random.js';
import type { Shadows } from './sunlight.js';

/** What a surface looks like to the camera and to the laser. */
export interface Material {
  /** The ASPRS class. */
  classification: number;
  /** The share of the pulse that comes back, from 0 to 1. */
  reflectance: number;
  /** How much the brightness varies from point to point. */
  grain: number;
}

/** The columns that a scan fills. Returns past the capacity are counted, but not kept. */
export class Returns {
  count = 0;
  readonly positions: Float32Array;
  readonly colors: Uint8Array;
  readonly intensity: Uint16Array;
  readonly classification: Uint8Array;
  private readonly clampedColors: Uint8ClampedArray;
  private red = 0;
  private green = 0;
  private blue = 0;

  constructor(
    private readonly capacity: number,
    private readonly shadows: Shadows,
    private readonly random: Random,
  ) {
    this.positions = new Float32Array(3 * capacity);
    this.colors = new Uint8Array(3 * capacity);
    this.clampedColors = new Uint8ClampedArray(this.colors.buffer);
    this.intensity = new Uint16Array(capacity);
    this.classification = new Uint8Array(capacity);
  }

  /** Sets the colour of the next returns. */
  paint(color: Vec3, brightness = 1): this {
    this.red = color[0] * brightness;
    this.green = color[1] * brightness;
    this.blue = color[2] * brightness;
    return this;
  }

  /** Moves the colour part of the way to another. */
  tint(color: Vec3, share: number): this {
    this.red += (color[0] - this.red) * share;
    this.green += (color[1] - this.green) * share;
    this.blue += (color[2] - this.blue) * share;
    return this;
  }

  /** Records a return from a surface that faces the sun by `facing`, from 0 to 1. */
  add(x: number, y: number, z: number, material: Material, facing: number): void {
    const index = this.count++;
    if (index >= this.capacity) return;
    const sun = facing * this.shadows.lightAt(x, y, z);
    const grain = 1 + material.grain * (this.random() - 0.5);
    this.positions[3 * index] = x;
    this.positions[3 * index + 1] = y;
    this.positions[3 * index + 2] = z;
    // Skylight is cool and sunlight is warm.
    this.clampedColors[3 * index] = this.red * grain * (0.58 + 0.7 * sun);
    this.clampedColors[3 * index + 1] = this.green * grain * (0.63 + 0.6 * sun);
    this.clampedColors[3 * index + 2] = this.blue * grain * (0.73 + 0.42 * sun);
    this.intensity[index] = material.reflectance * grain * (24000 + 60 * (this.red + this.green));
    this.classification[index] = material.classification;
  }
}
