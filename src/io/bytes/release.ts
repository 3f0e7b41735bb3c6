let sink: MessagePort | undefined;

/**
 * Frees buffers now, by posting them to a closed port. The collector lets tens of megabytes of them pile up first,
 * and taking that much fresh memory from the system costs as much as decoding LAS does.
 */
export function release(buffers: ArrayBuffer[]): void {
  if (!sink) {
    sink = new MessageChannel().port1;
    sink.close();
  }
  sink.postMessage(null, buffers);
}
