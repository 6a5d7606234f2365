/** What stands in for content that is on its way, that failed, or that there is none of. */
import type { ComponentChildren, VNode } from "preact";
import { refreshAll } from "../data/live.ts";
import type { Resource } from "../data/resource.ts";
import { Notice } from "./marks.tsx";

export function Empty({ title, children }: { title: string; children?: ComponentChildren }): VNode {
  return (
    <div class="state">
      <strong>{title}</strong>
      {children && <div>{children}</div>}
    </div>
  );
}

export function Failed({ message }: { message: string }): VNode {
  return (
    <div class="state" role="alert">
      <strong>This could not be loaded</strong>
      <p>{message}</p>
      <button type="button" class="button" onClick={refreshAll}>
        Try again
      </button>
    </div>
  );
}

interface LoadedProps<Data> {
  resource: Resource<Data>;
  children: (data: Data) => ComponentChildren;
}

export function Loaded<Data>({ resource: { data, error }, children }: LoadedProps<Data>): VNode {
  if (data === undefined) {
    return error ? (
      <Failed message={error.message} />
    ) : (
      <div class="state loading" role="status">
        Loading…
      </div>
    );
  }
  return (
    <>
      {/* A lost connection has one notice for the whole page. */}
      {error && error.status !== 0 && (
        <Notice tone="caution" icon="warning">
          This may be out of date. {error.message}
        </Notice>
      )}
      {children(data)}
    </>
  );
}
