/** The items of several streams, each as soon as it comes. The first failure ends them all. */
export async function* interleave<Item>(streams: AsyncIterable<Item>[]): AsyncIterable<Item> {
  const pending = new Map<AsyncIterator<Item>, Promise<[AsyncIterator<Item>, IteratorResult<Item>]>>();
  const pull = (stream: AsyncIterator<Item>): void => {
    const next = stream.next().then((result): [AsyncIterator<Item>, IteratorResult<Item>] => [stream, result]);
    // A failure is thrown when its turn comes; until then it must not count as unhandled.
    next.catch(() => {});
    pending.set(stream, next);
  };
  for (const stream of streams) {
    pull(stream[Symbol.asyncIterator]());
  }
  while (pending.size > 0) {
    const [stream, result] = await Promise.race(pending.values());
    pending.delete(stream);
    if (!result.done) {
      pull(stream);
      yield result.value;
    }
  }
}
