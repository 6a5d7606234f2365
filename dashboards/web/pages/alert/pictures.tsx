import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { AlertDetail, AlertImage } from "../../../../src/features/alerts/schemas.ts";
import type { TileJson } from "../../../../src/features/maps/schemas.ts";
import { regionPath, setQuery, useQuery, withQuery } from "../../app/location.ts";
import { api, pathOf } from "../../data/request.ts";
import { useResource } from "../../data/resource.ts";
import { MapLegend } from "../../map/legend.tsx";
import { type Choices, chosen, Switch } from "../../parts/form.tsx";
import { date, decimal, percent } from "../../words/format.ts";

const MAPS = [
  ["ndvi", "Greenness"],
  ["anomaly", "Against normal"],
] as const satisfies Choices;

function Picture({ when, image, map }: { when: string; image: AlertImage | null; map: string }): VNode {
  const [failedUrl, setFailedUrl] = useState("");
  const url = image && withQuery(pathOf(image.url), { map });
  return (
    <figure class="stack tight">
      {image && url && url !== failedUrl ? (
        <img
          class="picture"
          src={url}
          alt={`${when}: the outlined area on ${date(image.date)}`}
          onError={() => setFailedUrl(url)}
        />
      ) : (
        <p class="picture state">{image ? "This image could not be loaded." : "There is no clear view."}</p>
      )}
      <figcaption>
        <strong>{when}</strong>
        {image && (
          <>
            , {date(image.date)}
            <p class="note">
              NDVI {decimal(image.ndvi_mean)} · {percent(image.coverage)} in view
            </p>
          </>
        )}
      </figcaption>
    </figure>
  );
}

export function Pictures({ alert: { region, product, images } }: { alert: AlertDetail }): VNode {
  const map = chosen(MAPS, useQuery().get("layer"));
  const week = (images.after ?? images.before)?.week;
  const tiles = useResource<TileJson>(week && api(regionPath(region, "maps", map), { product, week }), { keep: true });
  return (
    <section class="card stack tight" aria-label="Before and after">
      <div class="row apart">
        <h3>Before and after</h3>
        <Switch label="Layer" choices={MAPS} value={map} onChange={(layer) => setQuery({ layer })} />
      </div>
      <div class="pictures">
        <Picture when="Before" image={images.before} map={map} />
        <Picture when="After" image={images.after} map={map} />
      </div>
      <div class="row legend">{tiles.data && <MapLegend tiles={tiles.data} withOutside />}</div>
    </section>
  );
}
