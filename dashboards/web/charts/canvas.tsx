import {
  Chart,
  type ChartConfiguration,
  Filler,
  LinearScale,
  LineController,
  LineElement,
  PointElement,
  Tooltip,
} from "chart.js";
import type { VNode } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { useCell } from "../app/cell.ts";
import { colour, fontFamily, theme } from "../app/theme.ts";

Chart.register(Filler, LinearScale, LineController, LineElement, PointElement, Tooltip);

export type LineChart = ChartConfiguration<"line">;

function applyTheme(): void {
  const { defaults } = Chart;
  defaults.color = colour("muted");
  defaults.borderColor = colour("rule");
  defaults.font.family = fontFamily();
  defaults.animation = false;
  defaults.maintainAspectRatio = false;
  Object.assign(defaults.plugins.tooltip, {
    backgroundColor: colour("text"),
    titleColor: colour("surface"),
    bodyColor: colour("surface"),
    displayColors: false,
    padding: 10,
  });
}

interface CanvasProps {
  /** What the chart shows, for those who cannot see it. */
  label: string;
  /** Called at each drawing, so that its colours are the present theme's. */
  configure(): LineChart;
}

export function ChartCanvas({ label, configure }: CanvasProps): VNode {
  const canvas = useRef<HTMLCanvasElement>(null);
  const chart = useRef<Chart<"line"> | undefined>(undefined);
  const themeName = useCell(theme);

  useLayoutEffect(() => {
    applyTheme();
    return () => {
      chart.current?.destroy();
      chart.current = undefined;
    };
  }, [themeName]);

  useLayoutEffect(() => {
    const configuration = configure();
    if (chart.current) {
      chart.current.data = configuration.data;
      chart.current.options = configuration.options ?? {};
      chart.current.update();
    } else if (canvas.current) {
      chart.current = new Chart(canvas.current, configuration);
    }
  }, [configure, themeName]);

  return (
    <div class="chart">
      <canvas ref={canvas} role="img" aria-label={label} />
    </div>
  );
}
