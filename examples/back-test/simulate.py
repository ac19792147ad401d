"""Writes the simulated trading days and defaults. No figure here is a real one."""

import random
from datetime import date, timedelta
from math import sqrt
from pathlib import Path

SEED = 2026


def days() -> list[str]:
    """250 weekdays of a desk whose P&L has a part that its risk model does not see."""
    draw, vol = random.Random(SEED), 0.01
    calendar = (date(2026, 1, 5) + timedelta(offset) for offset in range(350))
    lines = ["Simulated trading days", "Day,Delta,Gamma,Daily vol,Move,PnL"]
    for day in (day for day in calendar if day.weekday() < 5):
        delta, gamma = round(draw.uniform(2e6, 6e6)), round(draw.uniform(-2e7, 0))
        move = round(draw.gauss(0, vol), 6)
        pnl = delta * move + gamma * move**2 / 2 + draw.gauss(0, 9000)
        lines.append(f"{day},{delta},{gamma},{vol:.6f},{move:.6f},{pnl:.2f}")
        vol = sqrt(0.000005 + 0.08 * move**2 + 0.87 * vol**2)
    return lines


def defaults() -> list[str]:
    """120 credit lines, a year before default and at default."""
    draw = random.Random(SEED)
    lines = ["Simulated defaults", "Facility,Segment,Limit,Drawn,At default"]
    for number in range(1, 121):
        segment, limit = draw.choice(["corporate", "sme"]), 50_000 * draw.randint(2, 100)
        drawn = round(limit * draw.uniform(0, 0.9))
        mean = 0.62 - 0.3 * drawn / limit
        exposure = drawn + (limit - drawn) * draw.betavariate(3 * mean, 3 * (1 - mean))
        lines.append(f"L-{number:03},{segment},{limit},{drawn},{exposure:.0f}")
    return lines


FILES = {"days.csv": days, "defaults.csv": defaults}

if __name__ == "__main__":
    for name, lines in FILES.items():
        (Path(__file__).parent / "specs" / name).write_text("\n".join(lines()) + "\n")
