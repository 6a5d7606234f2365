import type { VNode } from "preact";
import { useRef } from "preact/hooks";
import type { AlertDetail } from "../../../../src/features/alerts/schemas.ts";
import { LONGEST_TEXT } from "../../../../src/platform/http/limits.ts";
import { useSite } from "../../app/site.ts";
import { useAction } from "../../data/action.ts";
import { api, send } from "../../data/request.ts";
import { ActionButton, Field, Form, Outcome, textOf } from "../../parts/form.tsx";
import { capitalised, moment } from "../../words/format.ts";

export function Review({ alert }: { alert: AlertDetail }): VNode {
  const canWrite = useSite().settings.can_write;
  const action = useAction();
  const url = api(`/alerts/${alert.id}/review`);
  const section = useRef<HTMLElement>(null);

  async function change(method: string, body?: unknown): Promise<void> {
    await send(method, url, body);
    // The button that was pressed is about to go, and would take the keyboard's focus with it.
    section.current?.focus();
  }

  const save = (fields: FormData): Promise<void> =>
    change("PUT", { review: fields.get("review"), note: textOf(fields, "note") });

  function body(): VNode {
    if (alert.review !== "unreviewed") {
      return (
        <>
          <p role="status">
            <strong>{capitalised(alert.review)}</strong>
            {alert.reviewed_at && ` on ${moment(alert.reviewed_at)}`}
          </p>
          {alert.review_note && <p class="verbatim quoted">{alert.review_note}</p>}
          {canWrite && (
            <div>
              <ActionButton action={action} work={() => change("DELETE")}>
                Take back the review
              </ActionButton>
            </div>
          )}
          <Outcome action={action} />
        </>
      );
    }
    if (!canWrite) {
      return <p class="muted">Nobody has reviewed it. Your token can only read.</p>;
    }
    return (
      <Form class="stack tight" action={action} onSubmit={save}>
        <Field
          label="Note (optional)"
          hint="Acknowledge a real change. A dismissed alert leaves the map and the counts."
        >
          <textarea name="note" rows={2} maxLength={LONGEST_TEXT} />
        </Field>
        <div class="row">
          <button type="submit" class="button primary" name="review" value="acknowledged">
            Acknowledge
          </button>
          <button type="submit" class="button" name="review" value="dismissed">
            Dismiss
          </button>
        </div>
      </Form>
    );
  }

  return (
    <section class="card stack tight" aria-label="Review" ref={section} tabIndex={-1}>
      <h3>Review</h3>
      {body()}
    </section>
  );
}
