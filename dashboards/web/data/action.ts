import { useState } from "preact/hooks";
import { refreshAll } from "./live.ts";

export interface Action {
  busy: boolean;
  error?: string;
  /** What the work said of itself when it was done. */
  outcome?: string;
  run(work: () => Promise<unknown>): Promise<void>;
}

/** Something that the user asks of the server, one at a time. If the work gives text, that is its outcome. */
export function useAction(): Action {
  const [state, setState] = useState<Omit<Action, "run">>({ busy: false });
  async function run(work: () => Promise<unknown>): Promise<void> {
    if (state.busy) {
      return;
    }
    setState({ busy: true });
    try {
      const outcome = await work();
      setState({ busy: false, outcome: typeof outcome === "string" ? outcome : undefined });
    } catch (error) {
      setState({ busy: false, error: error instanceof Error ? error.message : String(error) });
    }
    refreshAll();
  }
  return { ...state, run };
}
