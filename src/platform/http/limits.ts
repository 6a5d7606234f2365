/**
 * The limits on any request. A route keeps its own beside it. `docs/api.md` states them, and the settings route gives
 * those that a form needs.
 */

/** Room for a drawn polygon of some 25,000 vertices. */
export const BODY_BYTES = 1_000_000;

/** A country's districts at full detail, zipped. Larger files go through `leafwatch add`. */
export const UPLOAD_BYTES = 20_000_000;

/** Base64 takes four bytes for three. */
export const UPLOAD_BODY_BYTES = Math.ceil((UPLOAD_BYTES * 4) / 3) + BODY_BYTES;

/** Half of the 8 kB that common proxies allow a request's first line. */
export const LONGEST_URL = 4096;

/** For a name, a note or a location. */
export const LONGEST_TEXT = 2000;

export const USUAL_ITEMS = 100;

/** Holds every week since Landsat 4, and every zone that a region may have. */
export const MOST_ITEMS = 10_000;

/** A CSV or GeoJSON file is whole unless `limit` is given, so past this many rows it is refused rather than cut. */
export const MOST_DOWNLOAD_ITEMS = 50_000;

/** Tasks that may wait for one of the server's threads. A full screen of map asks for about 50. */
export const MOST_WAITING_TASKS = 500;

/** A slow line sends the largest upload in this time. */
export const REQUEST_MS = 300_000;
