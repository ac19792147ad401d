"""The bundled specs: each against its budget, and all five on one core and on two."""

from dataclasses import replace
from pathlib import Path

from frame import ROOT, Comparison, Side, command, tieout

BUDGETS = {
    "The two Chateau specs": (["chateau-2016", "chateau-dufresne-1998"], 0.5),
    "The Jones and Wu spec": (["jones-wu-2009"], 2.0),
    "The Loukoianova, Neftci and Sharma spec": (["loukoianova-neftci-sharma-2006"], 2.0),
}


def side(name: str, *arguments: str | Path, cores: int = 2, target: float | None = None) -> Side:
    argv = command(tieout(), *arguments, "--snapshots", ROOT / "snapshots", "--jobs", str(cores))
    return Side(name, argv, cores=cores, target=target)


def timed(title: str, ours: Side, peers: list[Side], seconds: float | None = None) -> Comparison:
    # A command that exits with any code but 0 has already stopped the benchmark.
    return Comparison(title, {}, ours, peers, lambda output: "FAIL" in output, 0, seconds)


def comparisons(scratch: Path) -> list[Comparison]:
    specs = ROOT / "specs"
    check = side("check, two cores", "check", specs)
    each = [
        timed(title, side("check", "check", *(specs / f"{name}.yaml" for name in names)), [], most)
        for title, (names, most) in BUDGETS.items()
    ]
    one_core = side("check, one core", "check", specs, cores=1, target=1.8)
    pack = side("pack", "pack", specs, "--out", scratch / "pack.zip")
    return [
        *each,
        timed("All five specs", check, [one_core], 5.0),
        timed("A pack of all five", pack, [side("check", "check", specs, target=0.5)]),
        timed("The power of all five", replace(side("power", "power", specs), repeats=1), [], 60.0),
    ]
