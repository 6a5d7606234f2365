/** Lists a source, and queues the granules that are new or whose files have changed. */
import { openCatalog } from "../src/catalog/open.ts";
import { forgetUnlisted } from "../src/db/granules.ts";
import { findSource, recordPoll } from "../src/db/sources.ts";
import { recordListing } from "../src/pipeline/listing.ts";
import { attempt } from "../src/pipeline/outcome.ts";
import { commit, postpone, type Stage } from "../src/pipeline/stage.ts";

export const poll: Stage<{ sourceId: number }> = {
  name: "poll",
  topic: "polls",
  async handle(context, [job]): Promise<void> {
    const { database, log } = context;
    const source = await findSource(database, job.payload.sourceId);
    if (!source) {
      await commit(context, [job], async () => {});
      return;
    }
    const outcome = await attempt(async () => {
      const catalog = await openCatalog(source);
      const names: string[] = [];
      for await (const granules of catalog.list()) {
        await recordListing(database, source, granules);
        names.push(...granules.map((granule) => granule.name));
      }
      await forgetUnlisted(database, source.id, names);
    });

    if (outcome.kind === "passing") {
      await recordPoll(database, source.id, outcome.cause);
      await postpone(context, [job], outcome.cause);
      return;
    }
    const error = outcome.kind === "failed" ? outcome.cause : null;
    await commit(context, [job], (sql) => recordPoll(sql, source.id, error));
    if (error !== null && error !== source.pollError) {
      log.warn({ source: source.id }, error);
    }
  },
};
