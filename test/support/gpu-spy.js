import { onTestFinished, vi } from 'vitest';

/** Watches what really reaches WebGPU until the test ends. Every call goes through unchanged. */
export function watchGpu() {
  const spies = {
    submit: vi.spyOn(GPUQueue.prototype, 'submit'),
    writeBuffer: vi.spyOn(GPUQueue.prototype, 'writeBuffer'),
    createBuffer: vi.spyOn(GPUDevice.prototype, 'createBuffer'),
    createTexture: vi.spyOn(GPUDevice.prototype, 'createTexture'),
    destroyBuffer: vi.spyOn(GPUBuffer.prototype, 'destroy'),
    destroyTexture: vi.spyOn(GPUTexture.prototype, 'destroy'),
  };
  onTestFinished(() => Object.values(spies).forEach((spy) => spy.mockRestore()));
  const alive = (create, destroy) =>
    create.mock.results.map(({ value }) => value).filter((made) => !destroy.mock.contexts.includes(made));
  const buffers = () => alive(spies.createBuffer, spies.destroyBuffer);
  return {
    queueCalls: () => spies.submit.mock.calls.length + spies.writeBuffer.mock.calls.length,
    devices: () => [...new Set(spies.createBuffer.mock.contexts)],
    liveResources: () => [...buffers(), ...alive(spies.createTexture, spies.destroyTexture)],
    bufferBytes: () => buffers().reduce((sum, buffer) => sum + buffer.size, 0),
  };
}
