import type { VNode } from "preact";
import type { Source } from "../../../../src/features/ingest/schemas.ts";
import { Badge } from "../../parts/marks.tsx";
import { ago, date, moment } from "../../words/format.ts";

function Health({ source }: { source: Source }): VNode {
  if (source.error) {
    return (
      <Badge tone="bad" icon="warning">
        Cannot be read
      </Badge>
    );
  }
  if (source.stale) {
    return (
      <Badge tone="caution" icon="clock">
        Stale
      </Badge>
    );
  }
  if (!source.newest_granule) {
    return <Badge tone="unknown">No image yet</Badge>;
  }
  return source.to ? (
    <Badge tone="unknown">Until {date(source.to)}</Badge>
  ) : (
    <Badge tone="good" icon="check">
      Up to date
    </Badge>
  );
}

export function Sources({ sources }: { sources: Source[] }): VNode {
  return (
    <ul class="divided">
      {sources.map((source) => (
        <li key={source.id}>
          <div class="row">
            <Health source={source} />
            <code>{source.location}</code>
          </div>
          <p class="note">
            {source.newest_granule && `Newest image: ${date(source.newest_granule)}, ${ago(source.newest_granule)}. `}
            {source.polled_at ? `Last checked ${moment(source.polled_at)}.` : "Not checked yet."}
          </p>
          {source.error && <p class="verbatim">{source.error}</p>}
        </li>
      ))}
    </ul>
  );
}
