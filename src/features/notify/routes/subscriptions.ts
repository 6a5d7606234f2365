import { type Api, type Backend, V1 } from "../../../platform/http/api.ts";
import { answers, NO_CONTENT } from "../../../platform/http/openapi.ts";
import { cutPage, pageFrom, pageRangeOf } from "../../../platform/http/paging.ts";
import { IdPath, ListQuery } from "../../../platform/http/schemas.ts";
import { listDeliveries } from "../operations/deliveries.ts";
import { createSubscription, subscriptionSchema } from "../operations/subscribe.ts";
import {
  changeSubscription,
  listSubscriptions,
  removeSubscription,
  sendTestMessage,
} from "../operations/subscriptions.ts";
import * as schemas from "../schemas.ts";
import { countDeliveries } from "../sql/deliveries.ts";

const tags = ["subscriptions"];
const SUBSCRIPTIONS = `${V1}/subscriptions`;

/** They hold people's addresses, so even reading them needs the token that may write. */
const config = { access: "write" } as const;

export function subscriptionRoutes(api: Api, { database, log, policy, env }: Backend): void {
  api.get(
    SUBSCRIPTIONS,
    {
      config,
      schema: {
        tags,
        operationId: "listSubscriptions",
        summary: "Who is told of which alerts",
        querystring: ListQuery,
        response: answers(schemas.SubscriptionPage),
      },
    },
    async ({ query }, reply): Promise<schemas.SubscriptionPage> =>
      cutPage(reply, await listSubscriptions(database), query),
  );

  api.post(
    SUBSCRIPTIONS,
    {
      schema: {
        tags,
        operationId: "addSubscription",
        summary: "Subscribe a webhook, a Slack channel, an email address or a Kafka topic",
        body: subscriptionSchema,
        response: answers(schemas.NewSubscription, 201),
      },
    },
    ({ body }, reply): Promise<schemas.NewSubscription> => {
      reply.code(201);
      return createSubscription(database, body, { allowPrivate: policy.privateAddresses });
    },
  );

  api.patch(
    `${SUBSCRIPTIONS}/:id`,
    {
      schema: {
        tags,
        operationId: "changeSubscription",
        summary: "Disable a subscription, enable it and make its waiting messages due, or switch its `watch_status`",
        params: IdPath,
        body: schemas.SubscriptionChange,
        response: answers(schemas.Subscription),
      },
    },
    ({ params, body }): Promise<schemas.Subscription> => changeSubscription(database, params.id, body),
  );

  api.delete(
    `${SUBSCRIPTIONS}/:id`,
    {
      schema: {
        tags,
        operationId: "removeSubscription",
        summary: "Remove a subscription, with its log",
        params: IdPath,
        response: NO_CONTENT,
      },
    },
    async ({ params }, reply) => {
      await removeSubscription(database, params.id);
      return reply.code(204).send();
    },
  );

  api.post(
    `${SUBSCRIPTIONS}/:id/test`,
    {
      schema: {
        tags,
        operationId: "testSubscription",
        summary: "Send a test message now. Its `state` and `error` say how it went.",
        params: IdPath,
        response: answers(schemas.Delivery),
      },
    },
    ({ params }): Promise<schemas.Delivery> => sendTestMessage({ database, log }, params.id, env),
  );

  api.get(
    `${V1}/deliveries`,
    {
      config,
      schema: {
        tags,
        operationId: "listDeliveries",
        summary: "The delivery log, the newest first",
        querystring: schemas.DeliveriesQuery,
        response: answers(schemas.DeliveryPage),
      },
    },
    async ({ query }, reply): Promise<schemas.DeliveryPage> => {
      const filter = { subscriptionId: query.subscription, states: query.state };
      const total = await countDeliveries(database, filter);
      const range = pageRangeOf(query, total);
      return pageFrom(reply, await listDeliveries(database, { ...filter, ...range }), range.offset, total);
    },
  );
}
