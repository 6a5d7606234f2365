import { useEffect, useRef, useState } from "preact/hooks";
import { type Change, news } from "./live.ts";
import { type HttpError, requestText } from "./request.ts";

export interface Resource<Data> {
  /** After a reload fails, this is still the last answer. */
  data?: Data;
  error?: HttpError;
}

export interface ResourceOptions {
  /** The news that makes it load again. */
  on?: readonly Change[];
  /** Only this region's news counts. */
  region?: string;
  /** Also load again this often, for what the server sends no news of. */
  everyMs?: number;
  /** Go on showing the last answer while another URL loads. */
  keep?: boolean;
}

/** Under a stream of news, a resource rests at least this long between loads, and longer if it is slow to load. */
const REST_MS = 700;
const REST_PER_LOAD = 3;

interface Loader {
  reload(): void;
  stop(): void;
}

function startLoader(url: string, onText: (text: string) => void, onError: (error: HttpError) => void): Loader {
  const stopper = new AbortController();
  let busy = false;
  let wanted = false;

  async function reload(): Promise<void> {
    wanted = true;
    while (wanted && !busy && !stopper.signal.aborted) {
      busy = true;
      wanted = false;
      const began = performance.now();
      await requestText(url, { signal: stopper.signal })
        .then((text) => stopper.signal.aborted || onText(text))
        .catch((error) => stopper.signal.aborted || onError(error));
      await new Promise((rested) => setTimeout(rested, Math.max(REST_MS, REST_PER_LOAD * (performance.now() - began))));
      busy = false;
    }
  }

  reload();
  return { reload, stop: () => stopper.abort() };
}

/** JSON from the API, kept up to date. `data` stays the same object for as long as the answer is the same. */
export function useResource<Data>(url: string | undefined, options: ResourceOptions = {}): Resource<Data> {
  const [loaded, setLoaded] = useState<Resource<Data> & { url?: string; text?: string }>({});
  const latest = useRef(options);
  latest.current = options;

  useEffect(() => {
    if (url === undefined) {
      return undefined;
    }
    const loader = startLoader(
      url,
      (text) =>
        setLoaded((last) =>
          last.url === url && last.text === text && !last.error ? last : { url, text, data: JSON.parse(text) },
        ),
      (error) => setLoaded((last) => (last.url === url && error.status !== 404 ? { ...last, error } : { url, error })),
    );
    const unwatch = news.watch(() => {
      const event = news.get();
      const { on = [], region = event?.region } = latest.current;
      if (!event || (event.region === region && event.changes.some((change) => on.includes(change)))) {
        loader.reload();
      }
    });
    const { everyMs } = latest.current;
    const timer = everyMs && window.setInterval(() => document.hidden || loader.reload(), everyMs);
    return () => {
      clearInterval(timer);
      unwatch();
      loader.stop();
    };
  }, [url]);

  if (loaded.url === url) {
    return loaded;
  }
  return options.keep && url !== undefined ? { data: loaded.data } : {};
}

export const ANY_CHANGE: readonly Change[] = ["added", "removed", "settings", "data", "alerts", "progress"];
