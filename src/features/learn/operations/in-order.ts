/** Does `work` on up to `atOnce` items at a time, and gives the results in the items' order. It never runs further ahead. */
export async function* inOrder<Item, Result>(
  items: Iterable<Item> | AsyncIterable<Item>,
  atOnce: number,
  work: (item: Item) => Promise<Result>,
): AsyncGenerator<Result, void> {
  const running: Promise<Result>[] = [];
  try {
    for await (const item of items) {
      const result = work(item);
      // A failure is thrown in its turn, and must not count as unhandled until then.
      result.catch(() => {});
      if (running.push(result) >= atOnce) {
        yield running.shift() as Promise<Result>;
      }
    }
    yield* running;
  } finally {
    // After a failure the caller frees what the work uses, so none of it may still be running.
    await Promise.allSettled(running);
  }
}
