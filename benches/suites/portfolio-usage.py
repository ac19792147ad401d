"""Portfolio usage: the deck's books against numpy, and the cost of large books of unequal lines."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import fft, optimize, special

from frame import Comparison, Inputs, Side, python, rust

Array = NDArray[Any]
Statistics = dict[str, float]

JUMPS = 100
CONFIDENCE = 0.99
OUTPUTS = ["mean", "std_dev", "quantile", "expected_shortfall"]
LINE = ["alphas", "base_rates", "loadings", "lambda0s", "kappas", "thetas", "sigmas"]
COMMON = {"common_lambda0": 0.015, "common_kappa": 0.8, "common_theta": 0.015, "common_sigma": 0.2}
TWO_LINES: Inputs = COMMON | {
    "limits": [7e6, 5e6],
    "counts": [1, 1],
    "alphas": [1139, 623],
    "base_rates": [0.02, 0.02],
    "loadings": [0.4, 0.4],
    "lambda0s": [0.01, 0.005],
    "kappas": [0.8, 0.8],
    "thetas": [0.02, 0.04],
    "sigmas": [0.15, 0.02],
}
THREE_LINES: Inputs = COMMON | {
    "common_lambda0": 0.02,
    "limits": [5e6],
    "counts": [3],
    "alphas": [1134],
    "base_rates": [0.02],
    "loadings": [0.999],
    "lambda0s": [0.00002],
    "kappas": [0.8],
    "thetas": [0.02],
    "sigmas": [0.15],
}
# Each timed run prices a small book this often, to be long enough for the clock.
BATCH = 50
GRADES = 20
# The range of Y, the integral of the common factor, by trial for these books.
LOWEST_Y, HIGHEST_Y = 5e-4, 0.5


def log_transform(u: Array, start: Any, kappa: Any, theta: Any, sigma: Any) -> Array:
    """ln E exp(-u I), where I integrates a CIR process over one year."""
    gamma = np.sqrt(kappa**2 + 2 * sigma**2 * u)
    gone = 1 - np.exp(-gamma)
    ratio = 1 + (kappa - gamma) * gone / (2 * gamma)
    reverting = 2 * kappa * theta / sigma**2 * ((kappa - gamma) / 2 - np.log(ratio))
    return np.asarray(reverting - start * u * gone / (gamma * ratio))


def common_nodes(book: Inputs, count: int, offset: float = 0.0) -> tuple[Array, Array]:
    """A trapezoid rule in ln Y, with the density by Abate and Whitt's Euler method."""
    shift, plain, averaged = 23.0, 24, 15
    step = np.log(HIGHEST_Y / LOWEST_Y) / count
    y, k = LOWEST_Y * np.exp(step * (np.arange(count) + offset)), np.arange(plain + averaged + 1)
    euler = np.cumsum(special.comb(averaged, np.arange(averaged + 1)))[::-1] / 2**averaged
    signs = (-1.0) ** k * np.concatenate([[0.5], np.ones(plain - 1), euler])
    u = (shift / 2 + 1j * np.pi * k) / y[:, None]
    values = np.exp(log_transform(u, *(book[name] for name in COMMON)) + shift / 2)
    weights = values.real @ signs
    return y, weights / weights.sum()


def conditional_laws(book: Inputs, y: Array) -> Array:
    """The probabilities of each capped count, by line and by node."""
    points = 512
    radius = 10 ** (-14 / points)
    alpha, base, loading, *own = (np.array(book[name])[:, None, None] for name in LINE)
    u = alpha * (1 - radius * np.exp(-2j * np.pi * np.arange(points // 2 + 1) / points))
    values = np.exp(log_transform(u, *own) - u * (base + loading * y[:, None]))
    laws = fft.irfft(values)[..., : JUMPS + 1] / radius ** np.arange(JUMPS + 1)
    laws[..., JUMPS] = 1 - laws[..., :JUMPS].sum(axis=-1)
    return np.asarray(laws)


def convolved(book: Inputs, nodes: int, offset: float = 0.0) -> Array:
    """The law of the total: the lines convolved on their common jump size, averaged over Y."""
    y, weights = common_nodes(book, nodes, offset)
    limits = np.array(book["limits"], dtype=np.int64)
    strides = limits // np.gcd.reduce(limits)
    points = int(strides @ book["counts"]) * JUMPS + 1
    size = fft.next_fast_len(points, real=True)
    product = np.ones((nodes, size // 2 + 1), dtype=complex)
    for law, stride, count in zip(conditional_laws(book, y), strides, book["counts"], strict=True):
        spread = np.zeros((nodes, size))
        spread[:, : stride * JUMPS + 1 : stride] = law
        transform = fft.rfft(spread)
        for _ in range(count):
            product *= transform
    return np.asarray(fft.irfft(weights @ product, size)[:points])


def refined(book: Inputs) -> Array:
    """The same, with midpoints added until the distribution function moves by under 1e-5."""
    nodes, change = 32, 1.0
    masses = convolved(book, nodes)
    while change > 1e-5:
        step = (convolved(book, nodes, 0.5) - masses) / 2
        masses, nodes, change = masses + step, 2 * nodes, np.abs(np.cumsum(step)).max()
    return masses


def summary(book: Inputs, masses: Array) -> Statistics:
    usage = np.linspace(0, np.dot(book["limits"], book["counts"]), len(masses))
    mean = masses @ usage
    quantile = usage[np.searchsorted(np.cumsum(masses), CONFIDENCE)]
    excess = masses @ np.maximum(usage - quantile, 0)
    std_dev = np.sqrt(masses @ (usage - mean) ** 2)
    statistics = [mean, std_dev, quantile, quantile + excess / (1 - CONFIDENCE)]
    return dict(zip(OUTPUTS, map(float, statistics), strict=True))


def numpy_refining(inputs: Inputs) -> Callable[[], list[Statistics]]:
    """A peer that checks its own convergence, as tieout does."""
    return lambda: [summary(book, refined(book)) for book in inputs["cases"]]


def numpy_tuned(inputs: Inputs) -> Callable[[], list[Statistics]]:
    """A peer that is told how few nodes reach the accuracy on this book."""
    return lambda: [summary(book, convolved(book, inputs["nodes"])) for book in inputs["cases"]]


def large_book(lines: int) -> tuple[Inputs, Statistics]:
    """Lines that all differ in limit, and their statistics by a skewed normal law given Y.

    Borrowers fall into grades only so that numpy can find the truth; tieout is not told.
    """
    random = np.random.default_rng(lines)
    lows, highs = [500, 0.01, 0, 0, 0.3, 0.005, 0.02], [1500, 0.03, 1, 0.03, 1.5, 0.04, 0.3]
    grades = dict(zip(LINE, random.uniform(lows, highs, (GRADES, len(LINE))).T, strict=True))
    grade = random.integers(GRADES, size=lines)
    limits = np.round(random.uniform(1e6, 1e7, lines), 2)
    # Given Y the total narrows as the book grows, so the nodes must close up.
    y, weights = common_nodes(COMMON, 15 * round(lines**0.5))
    laws, shares = conditional_laws(COMMON | grades, y), np.arange(JUMPS + 1) / JUMPS
    means = laws @ shares
    moments = [means, *((laws * (shares - means[..., None]) ** p).sum(-1) for p in (2, 3))]
    mean, variance, third = (
        np.bincount(grade, limits**power, GRADES) @ moment
        for power, moment in enumerate(moments, start=1)
    )

    def cdf(usage: float) -> float:
        z = (usage - mean) / np.sqrt(variance)
        skew = third / variance**1.5 * (z**2 - 1) * np.exp(-(z**2) / 2) / np.sqrt(72 * np.pi)
        return float(weights @ (special.ndtr(z) - skew))

    quantile = optimize.brentq(lambda usage: cdf(usage) - CONFIDENCE, 0, limits.sum())
    book: Inputs = {name: values[grade].tolist() for name, values in grades.items()}
    book |= COMMON | {"limits": limits.tolist()}
    return book, {"mean": float(weights @ mean), "quantile": quantile}


def batch(book: Inputs, copies: int) -> Inputs:
    return {"model": "portfolio-usage", "cases": [book] * copies, "outputs": OUTPUTS}


def relative_error(truth: Statistics) -> Callable[[list[Statistics]], float]:
    return lambda answers: max(abs(one[key] / truth[key] - 1) for one in answers for key in truth)


def comparisons(scratch: Path) -> list[Comparison]:
    found = []
    for name, book, nodes in [("two-line", TWO_LINES, 40), ("three-line", THREE_LINES, 68)]:
        peers = [
            Side("numpy", python(numpy_refining), target=5, units=BATCH),
            Side("numpy, tuned nodes", python(numpy_tuned), inputs={"nodes": nodes}, units=BATCH),
        ]
        found.append(
            Comparison(
                f"The deck's {name} portfolio: mean, deviation, quantile and shortfall",
                batch(book, BATCH),
                Side("tieout", rust("prices"), units=BATCH),
                peers,
                relative_error(summary(book, convolved(book, 600))),
                accuracy=1e-8,
            )
        )
    for lines in [1_000, 10_000, 100_000]:
        book, truth = large_book(lines)
        found.append(
            Comparison(
                f"{lines:,} unequal lines",
                batch(book, 1),
                Side("tieout", rust("prices"), repeats=3 if lines <= 10_000 else 1),
                [],
                relative_error(truth),
                accuracy=1e-6,
                most_seconds=lines / 2000,
            )
        )
    return found
