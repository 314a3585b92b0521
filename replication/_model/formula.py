"""Reading formulas, as text or from SymPy, and writing out their abbreviations."""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import cache, lru_cache
from graphlib import CycleError, TopologicalSorter
from numbers import Integral, Real
from operator import is_not
from typing import Any

import sympy as sp

from .errors import ModelError
from .expression import FUNCTIONS, TIME, absolute, as_spelt, built, checked, exact, step

__all__ = ["TIME", "Formula", "definitions", "exact", "formula", "step", "write_out"]

Formula = Any  # text, a number or a SymPy expression
_MOST_TERMS = 200


def formula(text: Formula, where: Mapping[str, Formula] | None = None) -> sp.Expr:
    """Read a formula as a SymPy expression, writing out the abbreviations in `where`.

    A formula has numbers, names, `+ - * /`, `**` or `^`, brackets, and the functions `exp`,
    `log` (or `ln`), `sqrt`, `sin`, `cos`, `tanh`, `abs`, `min(a, b)`, `max(a, b)` and `step`.
    `step(t - 30)` is 0 before time 30 and 1 from then on. Every name is a plain symbol, `pi`,
    `E`, `I` and `lambda` included. Decimals are read exactly.
    """
    expression = _read(text)
    if where:
        expression = write_out(expression, definitions(as_spelt(where, names_in(expression))))
    return expression


def definitions(where: Mapping[str, Formula]) -> dict[sp.Symbol, sp.Expr]:
    """Each abbreviation in terms of no other."""
    given = {name: _read(text) for name, text in where.items()}
    resolved: dict[sp.Symbol, sp.Expr] = {}
    for name in in_order(given, "entries of `where`"):
        resolved[sp.Symbol(name)] = write_out(given[name], resolved)
    return resolved


def in_order(formulas: Mapping[str, sp.Expr], what: str) -> list[str]:
    """The names, each after those that its formula uses."""
    uses = {name: sorted(names_in(value) & formulas.keys()) for name, value in formulas.items()}
    try:
        return list(TopologicalSorter(uses).static_order())
    except CycleError as error:
        raise ModelError(f"The {what} go in a circle: {' -> '.join(error.args[1])}.") from None


def write_out(expression: sp.Expr, values: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
    """Substitute, with the parser's guards against numbers that are huge or not real."""

    @cache
    def rebuild(part: sp.Expr) -> sp.Expr:
        if not part.args:
            return values.get(part, part)
        arguments = tuple(map(rebuild, part.args))
        if arguments == part.args:
            return part
        return built(part.func, *arguments)

    shown = None
    try:
        shown = checked(expression)  # one beyond the size limit would take too long to print
        return rebuild(expression)
    except (ValueError, ArithmeticError) as error:
        raise ModelError(f"Cannot work out {shown or 'a formula'!s:.200}: {error}.") from None


def multiplied_out(
    part: sp.Expr, opened: Callable[[sp.Expr, sp.Expr], sp.Expr | None]
) -> list[sp.Expr]:
    """Its terms. `opened(factor, product)` gives a factor as a sum, or None to keep it whole."""
    if part.is_Add:
        return [term for each in part.args for term in multiplied_out(each, opened)]
    terms = [sp.S.One]
    for factor in sp.Mul.make_args(part):
        inner = opened(factor, part)
        pieces = [factor] if inner is None else multiplied_out(inner, opened)
        if len(terms) * len(pieces) > _MOST_TERMS:
            raise ModelError(
                f"Multiplied out, a rate passes the size limit of {_MOST_TERMS} terms."
            )
        terms = [term * piece for term in terms for piece in pieces]
    return terms


@lru_cache(maxsize=2**16)
def names_in(expression: sp.Basic) -> frozenset[str]:
    """The names of its symbols. Unlike `free_symbols`, this visits a repeated part only once."""
    if expression.is_Symbol:
        return frozenset([expression.name])
    return frozenset().union(*map(names_in, expression.args))


def _read(text: Formula) -> sp.Expr:
    if isinstance(text, sp.Expr):
        return _plain(text)
    if isinstance(text, Integral) and not isinstance(text, bool):
        return sp.Integer(int(text))
    if isinstance(text, Real) and not isinstance(text, bool) and math.isfinite(text):
        return exact(float(text))
    if not isinstance(text, str):
        mend = f" {SWITCHING}." if callable(text) else ""
        raise ModelError(
            f'A formula is text such as "beta*S*I" or a finite number, not {text!r:.80}.{mend}'
        )
    try:
        if len(text) > _LONGEST:
            raise ValueError(f"it passes the size limit of {_LONGEST:,} characters")
        return _Parser(text).sum_until("")
    except (ValueError, ArithmeticError, RecursionError) as error:
        shown = text if len(text) <= 200 else text[:200] + "..."
        raise ModelError(f"Cannot read the formula {shown!r}: {error}.") from None


# From SymPy, which can hold far more than text can


@lru_cache(maxsize=2**16)
def _plain(part: sp.Basic) -> sp.Basic:
    """The same with plain symbols and exact numbers."""
    if part.is_Symbol:
        return sp.Symbol(part.name)  # one made with assumptions would not equal the model's own
    if part.is_Float:
        return exact(part)
    arguments = tuple(map(_plain, part.args))
    # Some versions of SymPy take 1.0 for equal to 1, so compare by identity.
    return part.func(*arguments) if any(map(is_not, arguments, part.args)) else part


def declared(given: Formula) -> sp.Expr:
    """A formula of a model, in the functions that text has wherever they can say the same.

    Any other function stays, for what cannot work it out to refuse.
    """
    try:
        return _respelt(_plain(checked(given))) if isinstance(given, sp.Expr) else formula(given)
    except ModelError:
        raise
    except (ValueError, TypeError, ArithmeticError, RecursionError) as error:
        raise ModelError(f"Cannot use a SymPy formula: {error}.") from None


def first_of(pairs: Iterable[tuple[sp.Expr, sp.Expr]]) -> sp.Expr:
    """The value of the first pair (value, condition) whose condition is 1, and not 0."""
    total, undecided = sp.S.Zero, sp.S.One
    for value, condition in pairs:
        total += undecided * condition * value
        undecided *= 1 - condition
    return total


@lru_cache(maxsize=2**16)
def _respelt(part: sp.Basic) -> sp.Basic:
    if part.is_Symbol and (re.search(r"[<>]|&#?\w+;", part.name) or not part.name.isprintable()):
        raise ModelError(f"{part.name!r} cannot name a symbol. Leave out HTML and line breaks.")
    if (arguments := tuple(map(_respelt, part.args))) != part.args or part.is_Pow:
        part = built(part.func, *arguments)
    if isinstance(part, sp.Abs):
        return absolute(part.args[0])
    if isinstance(part, sp.Heaviside):
        x, at_zero = part.args
        # A run passes a jump in time at once, so there the value at the jump has no effect.
        return step(x) if x.has(TIME) else at_zero * step(x) + (1 - at_zero) * (1 - step(-x))
    if isinstance(part, sp.Piecewise) and sp.Or(*(c for _, c in part.args)).simplify() == sp.true:
        with suppress(NotImplementedError):
            return first_of((value, _indicator(condition)) for value, condition in part.args)
    return part


def _indicator(condition: sp.Basic) -> sp.Expr:
    """1 where the condition holds, and 0 elsewhere."""
    if condition == sp.true:
        return sp.S.One
    if isinstance(condition, sp.GreaterThan | sp.LessThan):
        return step(condition.gts - condition.lts)
    if isinstance(condition, sp.StrictGreaterThan | sp.StrictLessThan):
        return 1 - step(condition.lts - condition.gts)
    if isinstance(condition, sp.And):
        return sp.Mul(*map(_indicator, condition.args))
    if isinstance(condition, sp.Or):
        return 1 - sp.Mul(*(1 - _indicator(each) for each in condition.args))
    if isinstance(condition, sp.Not):
        return 1 - _indicator(condition.args[0])
    raise NotImplementedError


# From text, which is parsed and never run as code. Each mend must work as written.

NAME = re.compile(r"[^\W\d]\w*")
_NUMBER = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_TOKEN = re.compile(rf"{_NUMBER.pattern}|{NAME.pattern}|\*\*|\S")
_LIBRARIES = ("np", "numpy", "math", "sp", "sympy")
# Operators as a PDF spells them, and the invisible marks that come along.
_TYPESET = str.maketrans("−–×·⋅∙∗÷∕", "--*****//", "\u200b\u2061\ufeff") | {0x2062: "*"}
_DEEPEST = 40
_LONGEST = 1_000_000
SWITCHING = (
    "For a rate that falls from beta to 0.1 at t = 30, write (beta + (0.1 - beta)*step(t - 30)) "
    'in its formula, or pass changes={30: {"beta": 0.1}} to the run'
)
_AVAILABLE = f"The functions are {', '.join(FUNCTIONS)}"
_REWRITES = {
    "heaviside": "write step(x), which is 0 below zero and 1 from zero on",
    "piecewise": SWITCHING,
    "where": SWITCHING,
    "ifelse": SWITCHING,
    "sign": "for a switch in time, write (2*step(x) - 1)",
    "floor": "for a switch in time use step(x), and for repeated ones `changes`",
    "mod": "for a rate with the period T, use sin(2*np.pi*t/T), or step(...) of it for a switch",
    "pow": "write (x)^(y)",
    "power": "write (x)^(y)",
    "log10": "write (log(x)/log(10))",
    "log2": "write (log(x)/log(2))",
    "tan": "write (sin(x)/cos(x))",
    "sinh": "write ((exp(x) - exp(-x))/2)",
    "cosh": "write ((exp(x) + exp(-x))/2)",
    "minimum": "write min(x, y)",
    "maximum": "write max(x, y)",
}
# Common names of parameters are left out, since gamma(1 - p) is a product.
_OTHER_FUNCTIONS = {*dir(math), "arctan", "arcsin", "arccos", "ceiling", "round", "sum"} - {
    *("e", "pi", "tau", "gamma", "inf")
}
_MARKS = {
    "[]{}": "use round brackets",
    "=": "give only the right-hand side of an equation",
    "%": "write a percentage as a fraction, such as 0.05",
    ",": "write decimals with a point, and thousands with no mark",
    "'′": "a name cannot have a prime",
    "|": "write abs(x) for |x|",
    "√": "write sqrt(x)",
    "\\$": "write plain text such as beta*S*I, not LaTeX",
}


class _Parser:
    """Recursive descent: sum > product > sign > power > atom."""

    def __init__(self, text: str) -> None:
        self.text = text.translate(_TYPESET)
        self.tokens = _TOKEN.findall(self.text)[::-1]
        self.depth = 0

    def peek(self) -> str:
        return self.tokens[-1] if self.tokens else ""

    def pop(self) -> str:
        return self.tokens.pop() if self.tokens else ""

    def take(self, *options: str) -> str:
        return self.pop() if self.peek() in options else ""

    def expect(self, wanted: str) -> None:
        found = self.pop()
        if not found and wanted:
            raise ValueError(f"a {wanted!r} is missing")
        if found != wanted:
            raise ValueError(_unexpected(found, self.text))

    def sum_until(self, end: str) -> sp.Expr:
        value = self.sum()
        self.expect(end)
        return value

    def sum(self) -> sp.Expr:
        terms = [self.product()]
        while operator := self.take("+", "-"):
            terms.append(self.product() if operator == "+" else -self.product())
        return checked(sp.Add(*terms))

    def product(self) -> sp.Expr:
        factors = [self.sign()]
        while operator := self.take("*", "/"):
            factors.append(self.sign() if operator == "*" else checked(1 / self.sign()))
        return checked(sp.Mul(*factors))

    def sign(self) -> sp.Expr:
        self.depth += 1
        if self.depth > _DEEPEST:
            raise ValueError("it is nested too deeply; name its parts in `where`")
        if operator := self.take("+", "-"):
            value = self.sign() if operator == "+" else -self.sign()
        else:
            value = self.atom()
            if self.take("**", "^"):
                value = built(sp.Pow, value, self.sign())
        self.depth -= 1
        return value

    def atom(self) -> sp.Expr:
        token = self.pop()
        if not token:
            raise ValueError("it ends where a number or a name should be")
        if token == "(":
            return self.sum_until(")")
        if _NUMBER.fullmatch(token):
            if abs(int(token.lower().partition("e")[2] or 0)) > 308:
                raise ValueError(f"{token} is out of range")
            return checked(sp.Rational(token))
        if not token.isidentifier():
            raise ValueError(_unexpected(token, self.text))
        if token in _LIBRARIES and self.take("."):
            return self.from_library(self.pop())
        return self.call(token) if self.take("(") else sp.Symbol(token)

    def from_library(self, name: str) -> sp.Expr:
        """What follows `np.` or `math.`: a constant or a function."""
        if name in ("pi", "e"):
            return sp.pi if name == "pi" else sp.E
        self.expect("(")
        return self.call(name)

    def call(self, name: str) -> sp.Expr:
        if name not in FUNCTIONS:
            inside = "".join(reversed(self.tokens)).partition(")")[0]
            raise ValueError(not_a_function(name, inside))
        function, count = FUNCTIONS[name]
        arguments = [self.sum()]
        while self.take(","):
            arguments.append(self.sum())
        self.expect(")")
        if len(arguments) != count:
            raise ValueError(f"{name} takes {count} argument(s), not {len(arguments)}")
        return built(function, *arguments)


def _unexpected(token: str, text: str) -> str:
    if re.search(r"[<>≤≥]|\bif\b.*\belse\b", text):
        return f"a formula cannot hold a condition. {SWITCHING}"
    if re.search("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]", token):
        return f"unexpected {token!r}; write a power with ^, as in x^2"
    if re.search("[₀-₉]", token):
        return f"unexpected {token!r}; write a subscript on the line, as in R0 or R_0"
    if token == "%" and re.search(r"(?<![\w.])[^\W\d]\w*\s*%|\)\s*%", text):
        return f"unexpected '%'; {_REWRITES['mod']}"
    for marks, mend in _MARKS.items():
        if token in marks:
            return f"unexpected {token!r}; {mend}"
    if re.search(r"\d \d{3}\b", text) and token[0].isdigit():
        return f"unexpected {token!r}; write a number without spaces"
    if bare := re.search(rf"\b({'|'.join(FUNCTIONS)})\s+{re.escape(token)}", text):
        return f"unexpected {token!r}; a function needs brackets, as in {bare[1]}({token})"
    if token == "(" or token[0].isalnum():
        return f"unexpected {token!r}; write * to multiply"
    return f"unexpected {token!r}"


def not_a_function(name: str, inside: str = "", is_known: bool = False) -> str:
    """Why `name(inside)` cannot be read."""
    problem, plain = f"{name!r} is not a function", name.lower()
    if plain in FUNCTIONS:
        return f"{problem}; write {plain} in small letters"
    if plain in _REWRITES:
        return f"{problem} that a formula can use: {_REWRITES[plain]}"
    if is_known or plain in _OTHER_FUNCTIONS:
        return f"{problem} that a formula can use. {_AVAILABLE}"
    if inside == "t":
        return (
            f"drop the (t) from {name}(t), and from every compartment. If {name} is a rate that "
            f"varies with time, also give its formula in `where`"
        )
    if inside == "0":
        return f"{name}(0) cannot be read. Make that starting value a parameter, such as {name}0"
    if re.search(r"\bt\b", inside):
        return (
            f"{problem}. A switch in time is written step({inside}), and a delay cannot be "
            "written: pass people through extra compartments instead"
        )
    if re.fullmatch(r"[\w,]+", inside):
        return (
            f"{problem}. If it stands for one, write {name} alone and give its formula in `where`"
            f". If it is a factor, write {name}*({inside})"
        )
    return f"{problem}; write {name}*(...) to multiply. {_AVAILABLE}"
