/** Small things that say how something stands. */
import type { ComponentChildren, VNode } from "preact";
import { Icon, type IconName } from "./icon.tsx";

export type Tone = "good" | "bad" | "high" | "caution" | "unknown" | "simulated";

interface MarkProps {
  tone: Tone;
  icon?: IconName;
  children: ComponentChildren;
}

export function Badge({ tone, icon, children }: MarkProps): VNode {
  return (
    <span class={`badge ${tone}`}>
      {icon && <Icon name={icon} />}
      {children}
    </span>
  );
}

export function Notice({ tone, icon = "info", children }: MarkProps): VNode {
  return (
    <div class={`notice ${tone}`} role={tone === "bad" ? "alert" : undefined}>
      <Icon name={icon} />
      <div>{children}</div>
    </div>
  );
}

export function SimulatedBadge(): VNode {
  return (
    <Badge tone="simulated" icon="flask">
      Simulated
    </Badge>
  );
}

export function SimulatedNotice(): VNode {
  return (
    <Notice tone="simulated" icon="flask">
      <strong>Simulated imagery.</strong> The place and its events are made up. The processing is real.
    </Notice>
  );
}

/** One item of a `<dl class="figures">`. */
export function Figure({
  name,
  value,
  children,
}: {
  name: string;
  value: string;
  children?: ComponentChildren;
}): VNode {
  return (
    <div>
      <dt>{name}</dt>
      <dd class="figure">{value}</dd>
      {children && <dd class="note">{children}</dd>}
    </div>
  );
}
