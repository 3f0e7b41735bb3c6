/**
 * Yields `run` of each input in order, with at most `ahead` inputs taken and not yet yielded. A result goes out as
 * soon as it is ready, even while the next input is still on its way.
 */
export async function* mapInOrder<Input, Output>(
  inputs: AsyncGenerator<Input>,
  ahead: number,
  run: (input: Input) => Output | Promise<Output>,
): AsyncGenerator<Output> {
  const start = () => {
    const result = inputs.next().then(async (next) => (next.done ? null : { value: await run(next.value) }));
    // A failure is thrown when its turn comes, or not at all if the caller has left by then.
    result.catch(() => {});
    return result;
  };
  const pending = Array.from({ length: ahead }, start);
  try {
    for (let result; (result = await pending.shift());) {
      pending.push(start());
      yield result.value;
    }
  } finally {
    inputs.return(undefined).catch(() => {});
  }
}
