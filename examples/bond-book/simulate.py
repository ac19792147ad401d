"""Writes the simulated book and curve. No bond or rate here is a real one."""

import random
from datetime import date
from math import exp
from pathlib import Path

SEED = 2026
DESKS = {"rates": (1.0, 4.0), "credit": (3.5, 7.0), "treasury": (0.5, 3.0)}
PILLARS = [91, 182, 365, 730, 1096, 1826, 2557, 3652, 5479, 7305, 10957]
# Issued between two coupon dates, so the first period is short.
NEW_ISSUES = [
    "N-1,credit,2026-11-05,2028-03-15,5.75,1,1000000",
    "N-2,credit,2026-12-01,2033-04-20,4.5,2,2500000",
]


def book() -> list[str]:
    draw = random.Random(SEED)
    lines = ["Simulated trades", "Trade,Desk,Issue,Maturity,Coupon (%),Frequency,Notional"]
    for number in range(1, 49):
        desk = draw.choice(list(DESKS))
        issue = date(draw.randint(2016, 2025), draw.randint(1, 12), draw.choice([1, 10, 15, 20]))
        maturity = issue.replace(year=2027 + int(28 * draw.random() ** 2))
        coupon = round(8 * draw.uniform(*DESKS[desk])) / 8
        frequency, notional = draw.choice([1, 2]), 250_000 * draw.randint(1, 40)
        lines.append(f"B-{number:02},{desk},{issue},{maturity},{coupon},{frequency},{notional}")
    return lines + NEW_ISSUES


def curve() -> list[str]:
    zeros = [f"{days},{3.6 - 1.4 * exp(-days / 1500):.4f}" for days in PILLARS]
    return ["Simulated curve", "Days,Zero (%)", *zeros]


FILES = {"book.csv": book, "curve.csv": curve}

if __name__ == "__main__":
    for name, lines in FILES.items():
        (Path(__file__).parent / "specs" / name).write_text("\n".join(lines()) + "\n")
