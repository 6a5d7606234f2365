/** A process's /metrics, as values by series, such as `leafwatch_backlog_jobs{stage="ndvi"}`. */
export async function samplesAt(url: string, token?: string): Promise<Record<string, number>> {
  const reply = await fetch(`${url}/metrics`, { headers: token ? { authorization: `Bearer ${token}` } : {} });
  const text = await reply.text();
  if (!reply.ok) {
    throw new Error(`${url}/metrics answered ${reply.status}: ${text}`);
  }
  return Object.fromEntries([...text.matchAll(/^([^#\n].*) (\S+)$/gm)].map(([, key, value]) => [key, Number(value)]));
}
