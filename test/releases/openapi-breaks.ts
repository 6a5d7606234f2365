/** How a client that was written against one OpenAPI document could fail against a later one. */

/** Each place in a schema, with the types and values that it may have, and whether it must be there. */
function* placesIn(document, schema, place: string, required = false, seen: string[] = []) {
  if (schema.$ref) {
    if (!seen.includes(schema.$ref)) {
      const named = document.components.schemas[schema.$ref.split("/").at(-1)];
      yield* placesIn(document, named, place, required, [...seen, schema.$ref]);
    }
    return;
  }
  const values = [schema.type, ...(schema.enum ?? []).map((value) => JSON.stringify(value)), schema.nullable && "null"];
  yield { place, required, values: values.filter(Boolean) };
  for (const option of [schema.anyOf, schema.oneOf, schema.allOf].flatMap((options) => options ?? [])) {
    yield* placesIn(document, option, place, required, seen);
  }
  if (schema.items) {
    yield* placesIn(document, schema.items, `${place}[]`, false, seen);
  }
  for (const [name, field] of Object.entries(schema.properties ?? {})) {
    yield* placesIn(document, field, `${place}.${name}`, schema.required?.includes(name), seen);
  }
}

function* placesInContent(document, content, place: string, required = false) {
  for (const [type, { schema = {} }] of Object.entries(content ?? {})) {
    yield* placesIn(document, schema, `${place} ${type} `, required);
  }
}

function* placesInRoutes(document) {
  for (const [path, methods] of Object.entries(document.paths)) {
    for (const [method, { parameters = [], requestBody, responses }] of Object.entries(methods)) {
      const route = `${method.toUpperCase()} ${path}`;
      for (const { name, schema, required } of parameters) {
        yield* placesIn(document, schema, `${route} takes ${name}`, required);
      }
      yield* placesInContent(document, requestBody?.content, `${route} takes`, requestBody?.required);
      for (const [status, { content }] of Object.entries(responses)) {
        yield { place: `${route} gives ${status}`, values: [] };
        yield* placesInContent(document, content, `${route} gives ${status}`);
      }
    }
  }
}

function placesOf(document) {
  const places = new Map<string, { required: boolean; values: string[] }>();
  for (const { place, required = false, values } of placesInRoutes(document)) {
    places.set(place, { required, values: [...(places.get(place)?.values ?? []), ...values] });
  }
  return places;
}

/** What holds a place: the object of a field, or else its route. */
const parentOf = (place: string) => place.replace(/\.[^./ ]+$| takes .*$/, "");

export function breaksBetween(earlier, later): string[] {
  const [before, after] = [earlier, later].map(placesOf);
  const routes = new Set([...before.keys()].map((place) => place.split(/ (takes|gives) /)[0]));
  const breaks: string[] = [];
  for (const [place, { required, values }] of before) {
    const now = after.get(place);
    if (!now) {
      breaks.push(`${place} is gone`);
      continue;
    }
    breaks.push(...values.filter((value) => !now.values.includes(value)).map((value) => `${place} lost ${value}`));
    if (
      place.includes(" gives ") &&
      (required > now.required || values.includes("null") < now.values.includes("null"))
    ) {
      breaks.push(`${place} may now be absent or null`);
    }
  }
  for (const [place, { required }] of after) {
    const wasReachable = before.has(parentOf(place)) || routes.has(parentOf(place));
    if (place.includes(" takes ") && required && wasReachable && !before.get(place)?.required) {
      breaks.push(`${place} is now required`);
    }
  }
  return breaks;
}
