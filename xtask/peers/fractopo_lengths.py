"""Time fractopo from files to censoring classes and fitted laws; print one JSON line.

usage: fractopo_lengths.py TRACES AREA whole|no-topology
"""

import json
import os
import sys
import time
import warnings

# With its disk cache on, the second and third runs would only load the first's result.
os.environ["FRACTOPO_DISABLE_CACHE"] = "1"
warnings.simplefilter("ignore")

SNAP = 0.001


def analyse(traces_path: str, area_path: str, topology: bool) -> tuple[float, dict[str, object]]:
    import fractopo
    import geopandas
    from fractopo.general import determine_boundary_intersecting_lines

    start = time.process_time()
    traces, area = geopandas.read_file(traces_path), geopandas.read_file(area_path)
    network = fractopo.Network(
        trace_gdf=traces, area_gdf=area, determine_branches_nodes=topology, snap_threshold=SNAP
    )
    # Network fills in the censoring classes only for circular areas, with this function.
    determine_boundary_intersecting_lines(network.trace_gdf, area, SNAP)
    network.trace_lengths_powerlaw_fit()
    result: dict[str, object] = {"total_length": float(network.trace_length_array.sum())}
    if topology:
        result["branches"] = len(network.branch_gdf)
    return time.process_time() - start, result


def main() -> None:
    from importlib.metadata import version

    runs = [analyse(sys.argv[1], sys.argv[2], sys.argv[3] == "whole") for _ in range(3)]
    seconds, result = min(runs, key=lambda run: run[0])
    line = {"peer": "fractopo", "version": version("fractopo"), "result": result, "cpu_s": seconds}
    print(json.dumps(line))


if __name__ == "__main__":
    main()
