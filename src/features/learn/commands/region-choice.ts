import type { Command } from "commander";
import { UsageError } from "../../../core/errors.ts";
import { wholeNumberBetween } from "../../../platform/terminal/options.ts";
import { productOption } from "../../regions/commands/options.ts";

export interface RegionChoice {
  region?: string;
  year?: number;
  product?: string;
}

/** For a command that takes either files or a region's objects. */
export function addRegionChoice(command: Command, meaning: string): Command {
  return command
    .option("--region <name>", meaning)
    .option(
      "--year <year>",
      "with --region, which year's objects (default: the latest)",
      wholeNumberBetween(1000, 9999),
    )
    .addOption(productOption());
}

export function checkRegionChoice(inputs: string[], { region, year, product }: RegionChoice): void {
  if ((region === undefined) === (inputs.length === 0)) {
    throw new UsageError("Give either input files, or --region and the name of a region.");
  }
  if (region === undefined && (year ?? product) !== undefined) {
    throw new UsageError("--year and --product work only with --region.");
  }
}
