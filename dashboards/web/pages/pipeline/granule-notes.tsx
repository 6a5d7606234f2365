import type { ComponentChildren, VNode } from "preact";
import { useState } from "preact/hooks";
import { Pager } from "../../parts/pager.tsx";
import { count, date } from "../../words/format.ts";

interface GranuleNote {
  granule: string;
  date: string;
  note: string;
}

interface NotesProps {
  title: string;
  /** The newest of them. */
  notes: GranuleNote[];
  total: number;
  open?: boolean;
  actionFor?(granule: string): ComponentChildren;
}

const NOTES_PER_PAGE = 5;

export function GranuleNotes({ title, notes, total, open, actionFor }: NotesProps): VNode | null {
  const [offset, setOffset] = useState(0);
  if (notes.length === 0) {
    return null;
  }
  const start = offset < notes.length ? offset : 0;
  return (
    <details class="notes" open={open}>
      <summary>
        {title} ({count(total)}){total > notes.length && `, the newest ${notes.length}`}
      </summary>
      <ul class="divided">
        {notes.slice(start, start + NOTES_PER_PAGE).map(({ granule, date: day, note }) => (
          <li key={granule} class="noted">
            <div class="entry-text">
              <span>
                <strong>{date(day)}</strong> <span class="note">{granule}</span>
              </span>
              {note}
            </div>
            {actionFor?.(granule)}
          </li>
        ))}
      </ul>
      <Pager of="images" total={notes.length} size={NOTES_PER_PAGE} offset={start} onChange={setOffset} />
    </details>
  );
}
