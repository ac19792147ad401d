"""Each mistake of tieout's catalogue, written into a pricer's source."""

import ast
import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from models import Model

# A mistake's name in the catalogue, and the inputs or outputs that it concerns.
Label = tuple[str, frozenset[str]]
Edit = Callable[[str], str]

PERCENT = {"percent for decimal": "{} / 100", "decimal for percent": "{} * 100"}
SIGN = {"a flipped sign": "-{}"}
COMPOUNDING = {
    "annual for continuous compounding": "math.log(1 + {})",
    "continuous for annual compounding": "math.exp({}) - 1",
}
SQUARES = {"variance for volatility": "{} ** 2", "volatility for variance": "math.sqrt({})"}
# What is written where an input should be, by the input's role.
MISREADINGS = {
    "rate": PERCENT | SIGN | COMPOUNDING,
    "share": PERCENT | SIGN,
    "volatility": PERCENT | SQUARES,
    "variance": PERCENT | SQUARES,
    "time": {"360 days for 365": "{} * 365 / 360", "365 days for 360": "{} * 360 / 365"},
    "amount": {},
}
BIASED, IGNORED, SINGLE = "a biased output", "an ignored input", "single precision"

TO_SINGLE = """
import struct
def single(x):
    return struct.unpack("f", struct.pack("f", x))[0] if isinstance(x, float) else x
"""


@dataclass(frozen=True)
class Plant:
    model: Model
    title: str
    edit: Edit
    # What a diagnosis may truthfully name.
    labels: tuple[Label, ...] = ()
    # For a bias, its size.
    factor: float | None = None

    @property
    def source(self) -> str:
        return self.edit(self.model.source)


def label(mistake: str, *names: str) -> Label:
    return mistake, frozenset(names)


def expression(text: str) -> ast.expr:
    return ast.parse(text, mode="eval").body


def substituting(texts: dict[str, str]) -> Edit:
    """Writes each text wherever the source reads that name."""

    class Substitute(ast.NodeTransformer):
        def visit_Name(self, node: ast.Name) -> ast.expr:
            return expression(texts[node.id]) if node.id in texts else node

    return lambda source: ast.unparse(Substitute().visit(ast.parse(source)))


def scaling(outputs: list[str], factor: str) -> Edit:
    """Multiplies outputs in the `return` statement."""

    class Scale(ast.NodeTransformer):
        def visit_Dict(self, node: ast.Dict) -> ast.expr:
            for index, key in enumerate(node.keys):
                if isinstance(key, ast.Constant) and key.value in outputs:
                    node.values[index] = expression(
                        f"({ast.unparse(node.values[index])}) * {factor}"
                    )
            return node

    return lambda source: ast.unparse(Scale().visit(ast.parse(source)))


def in_single_precision(source: str) -> str:
    """Rounds the operands and the result of every operation, as a pricer in 32-bit floats does."""

    def rounded(node: ast.expr) -> ast.expr:
        return ast.Call(ast.Name("single"), [node], [])

    class Round(ast.NodeTransformer):
        def visit_BinOp(self, node: ast.BinOp) -> ast.expr:
            left, right = rounded(self.visit(node.left)), rounded(self.visit(node.right))
            return rounded(ast.BinOp(left, node.op, right))

        def visit_AugAssign(self, node: ast.AugAssign) -> ast.stmt:
            total = self.visit(ast.BinOp(node.target, node.op, node.value))
            return ast.parse(f"{ast.unparse(node.target)} = {ast.unparse(total)}").body[0]

    return TO_SINGLE + ast.unparse(Round().visit(ast.parse(source)))


def catalogue(model: Model) -> Iterator[Plant]:
    def plant(edit: Edit, how: str, *named: str, factor: float | None = None) -> Plant:
        return Plant(model, f"{named[0]}: {how}", edit, (label(*named),), factor)

    for output in model.outputs:
        yield plant(scaling([output], "-1"), f"-{output}", "a flipped sign", output)
        for factor in (1.01, 0.99):
            edit = scaling([output], str(factor))
            yield plant(edit, f"{output} * {factor}", BIASED, output, factor=factor)
    for name, it in model.inputs.items():
        for fixed in [it.usual, 0] if it.role in ("rate", "share") else [it.usual]:
            yield plant(substituting({name: str(fixed)}), f"{name} = {fixed}", IGNORED, name)
        for mistake, template in MISREADINGS[it.role].items():
            text = template.format(name)
            yield plant(substituting({name: text}), text, mistake, name)
    for a, b in itertools.combinations(model.inputs, 2):
        if model.inputs[a].role == model.inputs[b].role:
            yield plant(substituting({a: b, b: a}), f"{a}, {b}", "two inputs swapped", a, b)
    amounts = [name for name in model.outputs if name not in model.undiscounted]
    for mistake, sign in [("missing discounting", ""), ("double discounting", "-")]:
        growth = f"math.exp({sign}rate * maturity)"
        yield plant(scaling(amounts, growth), growth, mistake)
    yield plant(in_single_precision, "every operation", SINGLE)
