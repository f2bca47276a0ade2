"""Time shapely at clipping segments or finding their crossings; print one JSON line.

usage: shapely_geometry.py SEGMENTS.csv [POLYGON.csv]
"""

import json
import sys
import time

import numpy
import shapely


def main() -> None:
    ends = numpy.loadtxt(sys.argv[1], delimiter=",", skiprows=1)
    lines = shapely.linestrings(ends.reshape(-1, 2, 2))
    ring = numpy.loadtxt(sys.argv[2], delimiter=",", skiprows=1) if len(sys.argv) > 2 else None

    def run() -> dict[str, float]:
        if ring is not None:
            pieces = shapely.intersection(lines, shapely.Polygon(ring))
            return {"total_length": float(shapely.length(pieces).sum())}
        first, second = shapely.STRtree(lines).query(lines, predicate="intersects")
        once = first < second
        return {"crossings": len(shapely.intersection(lines[first[once]], lines[second[once]]))}

    best = float("inf")
    for _ in range(5):
        start = time.process_time()
        result = run()
        best = min(best, time.process_time() - start)
    line = {"peer": "shapely", "version": shapely.__version__, "result": result, "cpu_s": best}
    print(json.dumps(line))


if __name__ == "__main__":
    main()
