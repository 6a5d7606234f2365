import { useEffect, useState } from "preact/hooks";

/** A dragged slider passes many weeks, and typing many words, that nobody wants loaded. */
const SETTLE_MS = 120;

/** The value as it was when it last stood still. */
export function useSettled(value: string): string {
  const [settled, setSettled] = useState(value);
  useEffect(() => {
    const timer = setTimeout(() => setSettled(value), SETTLE_MS);
    return () => clearTimeout(timer);
  }, [value]);
  return settled;
}
