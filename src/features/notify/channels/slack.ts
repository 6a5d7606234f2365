import type { Entry, Page } from "./page.ts";

/** Slack's three escapes. The zero-width space keeps services that read a bare `@channel` from calling everyone. */
function escaped(text: string): string {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;").replaceAll("@", "@\u200b");
}

/** Slack has no escape for `*` or `_`, so whatever holds a user's name for something is sent as plain text. */
function section(text: string): object {
  return { type: "section", text: { type: "plain_text", text: escaped(text), emoji: false } };
}

function footnote(parts: (string | undefined)[]): object[] {
  const text = parts.filter(Boolean).join(" · ");
  return text ? [{ type: "context", elements: [{ type: "mrkdwn", text, verbatim: true }] }] : [];
}

function link(url: string | undefined, label: string): string | undefined {
  return url && `<${url.replaceAll("&", "&amp;")}|${label}>`;
}

function blocksOf({ headline, detail, reference, url }: Entry): object[] {
  return [section(`${headline}\n${detail}`), ...footnote([reference, link(url, "See the evidence")])];
}

/** Slack shows the blocks. Compatible services that have none show `text`, so it holds the whole message too. */
export function slackBodyOf({ title, warning, entries, notes, url }: Page): object {
  const opening = [title, ...(warning ? [warning] : [])];
  const lines = entries.map((entry) =>
    [escaped(`• ${entry.headline}. ${entry.detail}`), link(entry.url, "See the evidence")].filter(Boolean).join(" "),
  );
  return {
    text: [...opening.map(escaped), ...lines, ...notes.map(escaped)].join("\n"),
    mrkdwn: false,
    unfurl_links: false,
    blocks: [
      // The title of a single entry would only repeat it.
      ...opening.slice(entries.length === 1 ? 1 : 0).map(section),
      ...entries.flatMap(blocksOf),
      ...notes.map(section),
      ...footnote([link(url, "Open the dashboard")]),
    ],
  };
}
