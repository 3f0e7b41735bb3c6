import layout from '../../../shaders/layout.wgsl?raw';
import * as shared from '../../core/layout.js';

export const GROUP_THREADS = 64;
/** In a pass over the picture, a thread takes this many pixels, one below the other. */
export const COLUMN_PIXELS = 16;

export const PRELUDE = Object.entries({ ...shared, GROUP_THREADS, COLUMN_PIXELS })
  .map(([name, value]) => `const ${name} = ${value}${Number.isInteger(value) ? 'u' : ''};\n`)
  .join('')
  .concat(layout);

const BINDING_TYPES: Record<string, GPUBufferBindingType> = {
  uniform: 'uniform',
  'storage, read': 'read-only-storage',
  'storage, read_write': 'storage',
};

/** A shader file. Its buffers are bound by the names that they have there. */
export class Kernel {
  readonly #device: GPUDevice;
  readonly #bindings: { binding: number; name: string; type: GPUBufferBindingType }[];
  readonly #groupLayout: GPUBindGroupLayout;
  readonly #describe: (entryPoint: string) => GPUComputePipelineDescriptor;
  readonly #pipelines = new Map<string, GPUComputePipeline>();

  constructor(device: GPUDevice, label: string, source: string) {
    this.#device = device;
    this.#bindings = [...source.matchAll(/@binding\((\d+)\) var<(.+?)> (\w+)/g)].map(
      ([, binding, space, name]) => ({
        binding: Number(binding),
        name,
        type: BINDING_TYPES[space],
      }),
    );
    this.#groupLayout = device.createBindGroupLayout({
      entries: this.#bindings.map(({ binding, type }) => ({
        binding,
        visibility: GPUShaderStage.COMPUTE,
        buffer: { type },
      })),
    });
    const module = device.createShaderModule({ label, code: PRELUDE + source });
    const pipelineLayout = device.createPipelineLayout({ bindGroupLayouts: [this.#groupLayout] });
    this.#describe = (entryPoint) => ({ label, layout: pipelineLayout, compute: { module, entryPoint } });
  }

  /** Compiles ahead of use, and rejects if the device cannot. */
  async compile(entryPoint = 'main'): Promise<void> {
    this.#pipelines.set(
      entryPoint,
      await this.#device.createComputePipelineAsync(this.#describe(entryPoint)),
    );
  }

  /** Readies the pass for a dispatch. */
  use(pass: GPUComputePassEncoder, buffers: Record<string, GPUBuffer>, entryPoint = 'main'): void {
    const pipeline =
      this.#pipelines.get(entryPoint) ?? this.#device.createComputePipeline(this.#describe(entryPoint));
    this.#pipelines.set(entryPoint, pipeline);
    const entries = this.#bindings.map(({ binding, name }) => ({
      binding,
      resource: { buffer: buffers[name] },
    }));
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, this.#device.createBindGroup({ layout: this.#groupLayout, entries }));
  }
}
