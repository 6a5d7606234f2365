import { useLayoutEffect, useState } from "preact/hooks";

/** A value that lives outside any component. */
export interface Cell<Value> {
  get(): Value;
  set(value: Value): void;
  /** Returns the way to stop watching. */
  watch(listener: () => void): () => void;
}

export function cell<Value>(initial: Value): Cell<Value> {
  let current = initial;
  const listeners = new Set<() => void>();
  return {
    get: () => current,
    set(value): void {
      current = value;
      for (const listener of [...listeners]) {
        listener();
      }
    },
    watch(listener): () => void {
      listeners.add(listener);
      return () => listeners.delete(listener);
    },
  };
}

/** Draws the component again whenever the cell changes. */
export function useCell<Value>(source: Cell<Value>): Value {
  const [, setSeen] = useState(() => source.get());
  useLayoutEffect(() => {
    const see = (): void => setSeen(() => source.get());
    see();
    return source.watch(see);
  }, [source]);
  return source.get();
}
