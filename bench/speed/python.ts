import { pythonWith } from "../../test/support/python.ts";

/** The Python that has the peers: that of the PYTHON setting, or one that is set up in `.cache` the first time. */
export async function peerPython(): Promise<string> {
  return process.env.PYTHON || pythonWith("bench-python", ["nrt", "numpy", "odc-stac", "rasterio", "scikit-learn"]);
}
