"""Time travel tables on the central Shanghai graph, against the cache and plain networkx.

Usage: python scripts/benchmark_roads.py DATA_FOLDER [--sites 1000] [--hills]
       python scripts/benchmark_roads.py --list [--sites 2000] [--missing 0.01]

With --list it times the loading of a made-up from/to list instead, and needs no data.
"""

import argparse
import os
import resource
import sys
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import networkx as nx
import numpy as np
import osmnx
import pandas as pd

from scenarios.arrays import Floats
from scenarios.loading import build_scenario
from scenarios.scenario import Scenario

GRAPH = "roads/shanghai_central_osm.graphml.gz"
NETWORKX_ORIGINS = 100  # its time grows in proportion, so a sample will do


def timed(work: Callable[[], Any]) -> tuple[Any, float]:
    """The result of `work`, and the CPU seconds that it took."""
    started = time.process_time()
    return work(), time.process_time() - started


def peak_mb() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (1e6 if sys.platform == "darwin" else 1e3)


def street_junctions(graph: nx.MultiDiGraph) -> list[int]:
    """Junctions where a site stays where it is, so that networkx measures the same paths."""
    connected = graph.subgraph(max(nx.strongly_connected_components(graph), key=len))
    streets = ("primary", "secondary", "tertiary", "unclassified", "residential")
    return sorted({start for start, _, kind in connected.edges(data="highway") if kind in streets})


def scenario_at(graph: nx.MultiDiGraph, nodes: list[int], file: Path) -> Scenario:
    sites = pd.DataFrame(
        {
            "id": range(len(nodes)),
            "kind": ["depot"] + ["store"] * (len(nodes) - 1),
            "lat": [graph.nodes[node]["y"] for node in nodes],
            "lon": [graph.nodes[node]["x"] for node in nodes],
            "boxes": [0] + [1] * (len(nodes) - 1),
        }
    )
    return build_scenario(sites, settings={"roads.file": str(file)})


def with_made_up_hills(graph: nx.MultiDiGraph, file: Path) -> Path:
    for place in graph.nodes.values():
        place["elevation"] = 100 + 60 * np.sin(place["x"] * 150) * np.cos(place["y"] * 150)
    osmnx.save_graphml(graph, file)
    return file


def networkx_km(graph: nx.MultiDiGraph, origins: list[int], targets: list[int]) -> Floats:
    rows = (nx.single_source_dijkstra_path_length(graph, at, weight="length") for at in origins)
    return np.array([[row[target] for target in targets] for row in rows]) / 1000


def first_rows_km(scenario: Scenario) -> tuple[Floats, float]:
    """Time the whole table, but keep only the rows that networkx is asked for."""
    return timed(lambda: scenario.travel.km[:NETWORKX_ORIGINS].copy())


def report(graph: nx.MultiDiGraph, file: Path, site_count: int) -> None:
    nodes = np.random.default_rng(1).choice(street_junctions(graph), site_count).tolist()
    _, loading_s = timed(lambda: scenario_at(graph, nodes[:2], file).travel)
    sample_km, table_s = first_rows_km(scenario_at(graph, nodes, file))
    _, cached_s = first_rows_km(scenario_at(graph, nodes, file))
    peak = peak_mb()
    plain_km, plain_s = timed(lambda: networkx_km(graph, nodes[:NETWORKX_ORIGINS], nodes))
    plain_s *= site_count / len(plain_km)
    print(f"{site_count:,} sites on {len(graph):,} junctions, in CPU seconds")
    print(f"loading the file       {loading_s:6.2f}")
    print(f"the table              {table_s:6.2f}")
    print(f"from the cache         {cached_s:6.2f}")
    print(f"networkx, km alone     {plain_s:6.2f}  ({plain_s / table_s:.1f} times the table)")
    print(f"largest difference     {np.abs(sample_km - plain_km).max() * 1000:6.3f} m")
    print(f"peak memory            {peak:6.0f} MB")


def report_list(folder: Path, site_count: int, missing_share: float) -> None:
    """Write a list with distances and times, lacking a share of its rows, and time its loading."""
    random = np.random.default_rng(1)
    lat, lon = 31 + random.random(site_count) / 2, 121 + random.random(site_count) / 2
    ids = [f"STORE-{number:05}" for number in range(site_count)]
    kinds = ["depot"] + ["store"] * (site_count - 1)
    sites = pd.DataFrame({"id": ids, "kind": kinds, "lat": lat, "lon": lon})
    sites["boxes"] = [0] + [1] * (site_count - 1)
    file, rows = folder / "pairs.csv", 0
    with file.open("w") as out:
        out.write("from,to,distance (m),time (s)\n")
        for origin, name in enumerate(ids):
            metres = np.hypot(111 * (lat - lat[origin]), 95 * (lon - lon[origin]))
            metres *= random.uniform(1200, 1500, site_count)
            kept = np.flatnonzero(random.random(site_count) >= missing_share)
            out.writelines(
                f"{name},{ids[to]},{metres[to]:.1f},{metres[to] / 9:.1f}\n" for to in kept
            )
            rows += len(kept)
    scenario = build_scenario(sites, settings={"roads.matrix": str(file)})
    travel, loading_s = timed(lambda: scenario.travel)
    print(f"{site_count:,} sites, {rows:,} rows, {file.stat().st_size / 1e6:.0f} MB")
    print(f"the table, CPU seconds {loading_s:6.2f}")
    print(f"peak memory            {peak_mb():6.0f} MB")
    print(travel.notes[-1])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "data", type=Path, nargs="?", default=Path(), help="the folder that holds roads/"
    )
    parser.add_argument("--sites", type=int, default=1000)
    parser.add_argument("--hills", action="store_true", help="give the junctions made-up heights")
    parser.add_argument("--list", action="store_true", help="time a from/to list instead")
    parser.add_argument("--missing", type=float, default=0, help="the share of pairs not listed")
    options = parser.parse_args()
    with TemporaryDirectory() as scratch:
        os.environ["SWAPFLEET_CACHE"] = scratch
        if options.list:
            report_list(Path(scratch), options.sites, options.missing)
            return
        if not (file := options.data / GRAPH).is_file():
            parser.error(f"{file} is missing")
        graph = osmnx.load_graphml(file)
        if options.hills:
            file = with_made_up_hills(graph, Path(scratch) / "hills.graphml")
        report(graph, file, options.sites)


if __name__ == "__main__":
    main()
