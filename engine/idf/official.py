"""An official IDF formula: read from text, and worked out. The text is parsed and never run."""

import ast
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import InputError

EXAMPLE = "i = 1200 * T^0.2 / (t + 15)^0.8, t in min, i in mm/h"

_DURATION_SYMBOLS = ("t", "d", "D")
_PERIOD_SYMBOLS = ("T", "Tr", "TR")
_FUNCTIONS: dict[str, Callable[[Array], Array]] = {"ln": np.log, "log10": np.log10, "exp": np.exp, "sqrt": np.sqrt}
_OPERATORS: dict[type, Callable[[Array, Array], Array]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
}
_SIGNS = {ast.UAdd: 1.0, ast.USub: -1.0}
_PRINTED_SIGNS = str.maketrans("×·⋅÷−–[]{}", "***/--()()")
_TOKEN = re.compile(r"(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)|(?P<name>[^\W\d]\w*)|\S")
_LONGEST_FORMULA = 300  # characters; this also bounds the depth of brackets


@dataclass(frozen=True)
class Formula:
    """The right-hand side of an IDF formula, in the duration t and the return period T.

    Examples
    --------
    >>> parse_formula("100 * T^0.5 / (t + 15)", "The formula").at(np.array(10.0), np.array(4.0)).item()
    8.0
    """

    tree: ast.expr
    has_return_period: bool

    def at(self, duration: Array, return_period_y: Array) -> Array:
        """The formula's values, with the duration in the formula's own unit. They may be negative, infinite or NaN."""
        symbols = dict.fromkeys(_DURATION_SYMBOLS, duration) | dict.fromkeys(_PERIOD_SYMBOLS, return_period_y)
        with np.errstate(all="ignore"):
            return _evaluate(self.tree, symbols)


def parse_formula(expression: str, name: str) -> Formula:
    """Read numbers, + - * / ^, brackets, ln, log10, exp, sqrt, T and t (or d). Anything else is refused.

    `name` begins the messages.
    """
    if len(expression) > _LONGEST_FORMULA:
        raise InputError(f"{name} is too long: a formula may have {_LONGEST_FORMULA} characters.")
    tokens = list(_TOKEN.finditer(expression.translate(_PRINTED_SIGNS).replace("**", "^")))
    for token in tokens:
        _check_token(token, name)
    symbols = {token["name"] for token in tokens}
    durations = sorted(symbols.intersection(_DURATION_SYMBOLS))
    if not durations:
        raise InputError(f"{name} has no duration. Write t for the duration, and T for the return period in years.")
    if len(durations) > 1:
        raise InputError(
            f"{name} has both {' and '.join(durations)}. Write t for the duration, and constants as numbers."
        )

    # Python's ^ is no power, and binds less tightly than + and *.
    source = " ".join(token[0] for token in tokens).replace("^", "**")
    try:
        formula = Formula(
            ast.parse(source, mode="eval").body, has_return_period=not symbols.isdisjoint(_PERIOD_SYMBOLS)
        )
        formula.at(np.array(1.0), np.array(2.0))  # visits every part
    except (SyntaxError, RecursionError, OverflowError):
        raise InputError(
            f"{name} cannot be read. Close every bracket, and write * for every product, as in {EXAMPLE}."
        ) from None
    return formula


def _check_token(token: re.Match[str], name: str) -> None:
    text = token[0]
    if token["number"] or text in (*"+-*/^()", *_FUNCTIONS, *_DURATION_SYMBOLS, *_PERIOD_SYMBOLS):
        return
    if text.lower() == "log":
        raise InputError(f"{name}: 'log' may mean either logarithm. Write ln or log10.")
    if text == ",":
        raise InputError(f"{name} has a comma. Write decimals with a point, and thousands without a sign.")
    raise InputError(
        f"{name}: '{text}' is not known. A formula may hold numbers, + - * / ^, brackets, {', '.join(_FUNCTIONS)}, "
        "the duration t and the return period T."
    )


def _evaluate(node: ast.expr, symbols: Mapping[str, Array]) -> Array:
    """The value of a part of the formula. A part that is no arithmetic, such as `2(t)`, raises SyntaxError."""
    match node:
        case ast.Constant(value=int(number) | float(number)):
            return np.array(float(number))
        case ast.Name(id=symbol) if symbol in symbols:
            return symbols[symbol]
        case ast.UnaryOp(op=sign, operand=operand) if type(sign) in _SIGNS:
            return _SIGNS[type(sign)] * _evaluate(operand, symbols)
        case ast.BinOp(left=left, op=operator, right=right) if type(operator) in _OPERATORS:
            return _OPERATORS[type(operator)](_evaluate(left, symbols), _evaluate(right, symbols))
        case ast.Call(func=ast.Name(id=function), args=[argument], keywords=[]) if function in _FUNCTIONS:
            return _FUNCTIONS[function](_evaluate(argument, symbols))
    raise SyntaxError(type(node).__name__)
