/** Flags that name a region's settings or one of its products. */
import { Option } from "commander";
import { numberBetween } from "../../../platform/terminal/options.ts";

export function sensitivityOption(): Option {
  return new Option("--sensitivity <level>", "how small a change is reported").choices(["low", "normal", "high"]);
}

export function minAreaOption(description: string): Option {
  return new Option("--min-area <hectares>", description).argParser(numberBetween(0, Infinity));
}

export function productOption(): Option {
  return new Option("--product <id>", "which product, if the region has several (default: its first)");
}
