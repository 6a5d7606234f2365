import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import { classColours, cssColour } from "../../../../src/core/raster/palette.ts";
import type { LandCover, ObjectAt } from "../../../../src/features/objects/schemas.ts";
import type { Region } from "../../../../src/features/status/schemas.ts";
import { regionPath, setQuery, useQuery } from "../../app/location.ts";
import type { RegionPageProps } from "../../app/page.ts";
import { useSite } from "../../app/site.ts";
import { useAction } from "../../data/action.ts";
import { api, send } from "../../data/request.ts";
import { useResource } from "../../data/resource.ts";
import { ActionButton, chosen, Outcome, Select } from "../../parts/form.tsx";
import { Empty, Loaded } from "../../parts/states.tsx";
import { VerdictLine } from "../../parts/verdict.tsx";
import { plural } from "../../words/format.ts";
import type { Verdict } from "../../words/verdict.ts";
import { useChoice } from "../region/choice.ts";
import { ProductChoice } from "../region/product-choice.tsx";
import { FiguresCard } from "./figures-card.tsx";
import { MapCard } from "./map-card.tsx";
import { ModelCard, TreeCard } from "./model-cards.tsx";
import { ObjectCard } from "./object-card.tsx";
import { ScatterCard } from "./scatter-card.tsx";
import { type Scope, useObjects, yearUrl } from "./scope.ts";
import { TrainingCard } from "./training-card.tsx";

const UNCLASSIFIED_COLOUR = "#8a958c";

function verdictOf({ model, pending }: LandCover): Verdict {
  const work = pending > 0 ? ` Still at work: ${plural(pending, "task")} to go.` : "";
  if (!model) {
    const detail = `Label some objects and train one, and alerts will say what the land was.${work}`;
    return { tone: "unknown", icon: "info", headline: "No model yet", detail };
  }
  return {
    tone: "good",
    icon: pending > 0 ? "clock" : "check",
    headline: `Classified by a ${model.method === "tree" ? "decision tree" : "random forest"}`,
    detail: `${model.report ? "Learned from" : "From"} ${model.origin}.${work}`,
  };
}

/** The colours stay the same function while the classes do, so that the map is not drawn again. */
function useClasses({ model, labels }: LandCover): Pick<Scope, "classes" | "colourOf"> {
  const classes = [...new Set([...(model?.classes ?? []), ...labels.map((label) => label.class)])];
  return useMemo(() => {
    const colours = classColours(classes, model?.classes.length).map(cssColour);
    return { classes, colourOf: (name) => (name !== null && colours[classes.indexOf(name)]) || UNCLASSIFIED_COLOUR };
  }, [JSON.stringify(classes)]);
}

function Cards({ region, product, cover }: { region: Region; product: string; cover: LandCover }): VNode {
  const { point } = useChoice(region);
  const years = cover.years.toReversed().map((year) => [String(year), String(year)] as const);
  const year = chosen(years, useQuery().get("year"));
  const scope = { region, product, cover, year: Number(year), ...useClasses(cover) };
  const at = point && yearUrl(scope, "objects/point", { longitude: point[0], latitude: point[1] });
  const picked = useObjects<ObjectAt>(scope, at);
  const { model } = cover;
  return (
    <>
      <div class="row apart">
        <VerdictLine {...verdictOf(cover)} />
        <div class="row">
          <ProductChoice region={region} product={product} />
          <Select label="Year" choices={years} value={year} onChange={(value) => setQuery({ year: value })} />
        </div>
      </div>
      <div class="columns wide-first">
        <MapCard scope={scope} picked={picked.data} />
        <div class="stack">
          <ObjectCard scope={scope} point={point} picked={picked} />
          <TrainingCard scope={scope} />
        </div>
      </div>
      <div class="columns">
        {model ? <ModelCard region={region.name} model={model} /> : <FiguresCard scope={scope} />}
        <div class="stack">
          <ScatterCard scope={scope} />
          {model && <FiguresCard scope={scope} />}
        </div>
      </div>
      {model?.method === "tree" && <TreeCard region={region.name} model={model} />}
    </>
  );
}

function NoObjects({ region }: { region: Region }): VNode {
  const action = useAction();
  const canWrite = useSite().settings.can_write;
  return region.settings.objects ? (
    <Empty title="No objects yet">
      Each year's best view is cut into fields, stands and other objects once the weeks and alerts are done.
    </Empty>
  ) : (
    <Empty title="Objects are switched off here">
      <div class="stack tight">
        <p>They are what a model classifies, so that alerts can say what the land was.</p>
        {canWrite && (
          <div>
            <ActionButton
              action={action}
              work={() => send("PATCH", api(regionPath(region.name, "settings")), { objects: true })}
            >
              Switch them on
            </ActionButton>
          </div>
        )}
        <Outcome action={action} />
      </div>
    </Empty>
  );
}

export function LandCoverPage({ region }: RegionPageProps): VNode {
  const { product } = useChoice(region);
  const url = api(regionPath(region.name, "land-cover"), { product });
  const resource = useResource<LandCover>(url, { on: ["objects", "progress"], region: region.name });
  return (
    <Loaded resource={resource}>
      {(cover) =>
        product && cover.years.length > 0 ? (
          <Cards region={region} product={product} cover={cover} />
        ) : (
          <NoObjects region={region} />
        )
      }
    </Loaded>
  );
}
