// Set-up for every browser test: a WebGPU error that nothing captured fails the test that caused it.
import { afterEach, expect } from 'vitest';

const devices = new Set();
const errors = [];

if (globalThis.GPUAdapter) {
  const { requestDevice } = GPUAdapter.prototype;
  GPUAdapter.prototype.requestDevice = async function (descriptor) {
    const device = await requestDevice.call(this, descriptor);
    devices.add(device);
    device.lost.then(() => devices.delete(device));
    device.addEventListener('uncapturederror', ({ error }) => errors.push(error.message));
    return device;
  };
}

afterEach(async () => {
  // Errors arrive later than their cause. A round trip to each device collects those on the way.
  await Promise.allSettled([...devices].map((device) => device.queue.onSubmittedWorkDone()));
  expect(errors.splice(0), 'uncaptured WebGPU errors').toEqual([]);
});
