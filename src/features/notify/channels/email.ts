/** An email's text and HTML. The styles are inline and nothing is fetched, as mail programs require. */
import type { Entry, Page } from "./page.ts";

/** Told apart with any colour vision. The words say the same. */
const TONES = { loss: "#c2570c", gain: "#0f766e", quiet: "#9ca3af" };

const SMALL = "font-size:13px;color:#57606a";

function escaped(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

function link(url: string | undefined, label: string): string {
  return url ? `<a href="${escaped(url)}" style="color:#0b5cad;white-space:nowrap">${label}</a>` : "";
}

function paragraph(text: string | undefined, style: string): string {
  return text ? `<p style="margin:16px 0;${style}">${escaped(text)}</p>` : "";
}

function entryHtml({ headline, detail, reference, url, tone }: Entry): string {
  const footnote = [escaped(reference ?? ""), link(url, "See the evidence")].filter(Boolean).join(" · ");
  return `<div style="margin:16px 0;padding-left:12px;border-left:4px solid ${TONES[tone]}">
<div style="font-size:16px;font-weight:600">${escaped(headline)}</div>
<div>${escaped(detail)}</div>
<div style="${SMALL}">${footnote}</div>
</div>`;
}

function footerOf(subscriptionId: number): string {
  return `Sent by Leafwatch. To stop these messages, its operator can run: leafwatch unsubscribe ${subscriptionId}`;
}

export function emailHtml({ title, warning, entries, notes, url }: Page, subscriptionId: number): string {
  return `<!doctype html>
<html lang="en">
<head><meta charset="utf-8"><meta name="viewport" content="width=device-width"><title>${escaped(title)}</title></head>
<body style="margin:0;background:#ffffff">
<div style="max-width:640px;margin:0 auto;padding:20px;font:15px/1.5 Helvetica,Arial,sans-serif;color:#1f2328;overflow-wrap:anywhere">
<h1 style="margin:0;font-size:20px;line-height:1.3">${escaped(title)}</h1>
${paragraph(warning, "padding:8px 12px;background:#fff4ce")}
${entries.map(entryHtml).join("\n")}
${notes.map((note) => paragraph(note, "")).join("\n")}
${link(url, "Open the dashboard")}
${paragraph(footerOf(subscriptionId), `padding-top:12px;border-top:1px solid #d8dee4;${SMALL}`)}
</div>
</body>
</html>
`;
}

export function emailText({ title, warning, entries, notes, url }: Page, subscriptionId: number): string {
  const listed = entries.map((entry) =>
    [entry.headline, entry.detail, entry.reference, entry.url].filter(Boolean).join("\n  "),
  );
  const parts = [title, warning, ...listed, ...notes, url && `Dashboard: ${url}`, footerOf(subscriptionId)];
  return `${parts.filter(Boolean).join("\n\n")}\n`;
}
