import type { Adapter, RendererOptions } from '../backend.js';

/** A device of the engine's own. Points need only the default limits; larger ones allow larger pictures. */
export async function requestDevice({
  gpu = globalThis.navigator?.gpu,
  powerPreference,
}: RendererOptions): Promise<GPUDevice> {
  if (!gpu) throw new Error('there is no navigator.gpu. It needs a recent browser, and HTTPS or localhost.');
  const adapter = await gpu.requestAdapter({ powerPreference });
  if (!adapter)
    throw new Error(
      'the browser offers no adapter. Turn on hardware acceleration, or update the graphics driver.',
    );
  const { maxStorageBufferBindingSize, maxBufferSize, maxTextureDimension2D } = adapter.limits;
  return adapter.requestDevice({
    label: 'pointloom',
    requiredFeatures: adapter.features.has('timestamp-query') ? ['timestamp-query'] : [],
    requiredLimits: { maxStorageBufferBindingSize, maxBufferSize, maxTextureDimension2D },
  });
}

export function adapterOf({ adapterInfo: info }: { adapterInfo?: GPUAdapterInfo }): Adapter {
  const name = info?.description || [info?.vendor, info?.architecture].join(' ').trim() || 'WebGPU adapter';
  return {
    name,
    software: info?.isFallbackAdapter === true || /swiftshader|llvmpipe|lavapipe|basic render/i.test(name),
  };
}
