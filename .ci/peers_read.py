"""Checks that other tools read what soprel writes: SCRAM its Open-PSA, NetworkX its networks.
SCRAM also checks the figures of a mission.

Usage: peers_read.py BINARY
"""

import json
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import networkx

ODD_NAMES = '1 "pump #1" "pump_#1" pump__1\ntree.top "a--b-" "Mühle ☂"\ntop top\n"é.é" ~1\ntop\n'
NESTED_SCOPES = """<opsa-mef name="a plant" author="x"><define-fault-tree name="main tree">
<define-gate name="top"><or><event name="inner.fails"/><event name="1st"/></or></define-gate>
<define-basic-event name="1st" role="private"><float value="0.25"/></define-basic-event>
<define-component name="inner" role="private">
<define-gate name="fails"><and><not><event name="1st"/></not><event name="x y"/></and></define-gate>
<define-basic-event name="x y"><float value="0.5"/></define-basic-event>
</define-component></define-fault-tree></opsa-mef>"""
EVENT_TREE = """<opsa-mef><define-initiating-event name="1 trip" event-tree="a b"/>
<define-event-tree name="a b"><define-functional-event name="f?"/><define-sequence name="01"/>
<initial-state><fork functional-event="f?"><path state="0"><collect-formula><event name="e e"/>
</collect-formula><sequence name="01"/></path></fork></initial-state></define-event-tree>
<define-event-tree name="other"><define-sequence name="01"/>
<initial-state><sequence name="01"/></initial-state></define-event-tree>
<define-basic-event name="e e"><float value="0.25"/></define-basic-event></opsa-mef>"""
GATE_TEXT = "g := @(1, [a, a & b]) ^ (c | c) ^ @(2, [a, b])\nrate(a) = 1e-4\np(b) = 0.1"
GALILEO = "toplevel T; T and A B; A lambda=2e-4 phases=3; B mean=9.5 stddev=0.4;"
FLAT_FILE = "S * IE G -H\nG + A\nH 2 A B\nENDTREE\nPROCESS S\nIMPORT\n 27 IE I\n 0.1 A\n 0.5 B"
LINKS = [
    ("Mühle", 'a "b" & c', 0.9),
    ('a "b" & c', "7", 1e-5),
    ("7", "Åsen", 0.25),
    ("7", "Åsen", 1),
]


def run(*call: str | Path) -> str:
    done = subprocess.run(call, capture_output=True, text=True)
    if done.returncode != 0:
        sys.exit(f"{' '.join(map(str, call))}: {done.stderr}")
    return done.stdout


def require(holds: bool, fault: str) -> None:
    if not holds:
        sys.exit(fault)


def check_scram(binary: Path, folder: Path) -> None:
    for text in [ODD_NAMES, NESTED_SCOPES, EVENT_TREE, GATE_TEXT, GALILEO, FLAT_FILE]:
        source, written = folder / "source", folder / "written.xml"
        source.write_text(text, encoding="utf-8")
        options = [str(source), "--default-probability", "0.25"]
        run(binary, "convert", *options, "-o", written)
        ours = json.loads(run(binary, "probability", *options, "--json"))["results"][0][
            "probability"
        ]
        report = run("scram", "--probability", "true", written)
        theirs = float(re.findall(r'<sum-of-products[^>]*probability="([^"]*)"', report)[0])
        require(abs(theirs / ours - 1) < 1e-5, f"SCRAM gives {theirs}, not {ours}, for\n{text}")


def check_mission(binary: Path, folder: Path) -> None:
    """SCRAM's fixed step has an error in proportion to it, where a probability jumps."""
    models = Path(__file__).parent.parent / "examples" / "models"
    written = folder / "mission.xml"
    run(binary, "convert", *sorted(models.glob("overpressure.*")), "-o", written)
    options = ["--mission-time", "20000", str(written)]
    ours = json.loads(run(binary, "mission", "--json", *options))["results"][0]
    report = run("scram", "--probability", "true", "--sil", "true", "--time-step", "0.05", *options)
    theirs = float(re.findall(r'PFD-avg="([^"]*)"', report)[0])
    average = ours["average_probability"]
    require(abs(theirs / average - 1) < 1e-5, f"SCRAM's PFDavg is {theirs}, not {average}")
    buckets = re.findall(r'<bin number="\d+" value="([^"]*)"', report)
    best, *others = (float(share) for share in buckets[:6])
    shares = [*reversed(others[1:]), best + others[0]]
    for share, own in zip(shares, ours["time_in_bands_low_demand"], strict=True):
        require(abs(share - own) < 1e-4, f"SCRAM's shares of the time are {shares}, not {ours}")


def check_networkx(binary: Path, folder: Path) -> None:
    graph = networkx.MultiGraph()
    graph.add_weighted_edges_from(LINKS, weight="probability")
    expected = sorted((sorted(ends), works) for *ends, works in LINKS)
    networkx.write_gml(graph, folder / "source.gml")
    networkx.write_graphml(graph, folder / "source.graphml")
    for source in ["source.gml", "source.graphml"]:
        for name, read in [("out.gml", networkx.read_gml), ("out.graphml", networkx.read_graphml)]:
            run(binary, "convert", folder / source, "-o", folder / name)
            again = read(folder / name)
            labels = {node: data.get("label", node) for node, data in again.nodes(data=True)}
            links = again.edges(data="probability")
            found = sorted((sorted([labels[a], labels[b]]), works) for a, b, works in links)
            require(found == expected, f"NetworkX reads {found} from {source} as {name}")


def main() -> None:
    binary = Path(sys.argv[1]).resolve()
    with tempfile.TemporaryDirectory() as folder:
        check_networkx(binary, Path(folder))
        if shutil.which("scram"):
            check_scram(binary, Path(folder))
            check_mission(binary, Path(folder))
        else:
            print("SCRAM is not installed, so its check is left out")


if __name__ == "__main__":
    main()
