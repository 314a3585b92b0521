"""Reading formulas, as text or from SymPy, and writing out their abbreviations."""

import math
from collections.abc import Mapping
from functools import cache, lru_cache
from graphlib import CycleError, TopologicalSorter
from numbers import Integral, Real
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from .errors import ModelError
from .expression import TIME, absolute, as_spelt, check_name, checked, exact, power, step
from .parser import NAME, SWITCHING, not_a_function, parse

__all__ = ["NAME", "TIME", "Formula", "definitions", "exact", "formula", "step", "write_out"]

Formula = Any  # text, a number or a SymPy expression
_SPELT_IN_TEXT = (sp.Add, sp.Mul, sp.Pow, sp.exp, sp.log, sp.sin, sp.cos, sp.tanh, sp.Min, sp.Max)
_SWITCHES = (sp.Heaviside, sp.Piecewise)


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
    given = {sp.Symbol(name): _read(text) for name, text in where.items()}
    uses = {symbol: value.free_symbols & given.keys() for symbol, value in given.items()}
    resolved: dict[sp.Symbol, sp.Expr] = {}
    try:
        for symbol in TopologicalSorter(uses).static_order():
            resolved[symbol] = write_out(given[symbol], resolved)
    except CycleError as error:
        circle = " -> ".join(map(str, error.args[1]))
        raise ModelError(f"The entries of `where` go in a circle: {circle}.") from None
    return resolved


def write_out(expression: sp.Expr, values: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
    """Substitute, with the parser's guards against numbers that are huge or not real."""

    @cache
    def rebuild(part: sp.Expr) -> sp.Expr:
        if not part.args:
            return values.get(part, part)
        arguments = tuple(map(rebuild, part.args))
        if arguments == part.args:
            return part
        return checked(power(*arguments) if part.is_Pow else part.func(*arguments))

    shown = None
    try:
        shown = checked(expression)  # one beyond the size limit would take too long to print
        return rebuild(expression)
    except (ValueError, ArithmeticError) as error:
        raise ModelError(f"Cannot work out {shown or 'a formula'!s:.200}: {error}.") from None


@lru_cache(maxsize=2**16)
def names_in(expression: sp.Basic) -> frozenset[str]:
    """The names of its symbols. Unlike `free_symbols`, this visits a repeated part only once."""
    if expression.is_Symbol:
        return frozenset([expression.name])
    return frozenset().union(*map(names_in, expression.args))


def _read(text: Formula) -> sp.Expr:
    if isinstance(text, sp.Expr):
        return plain(text)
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
        return parse(text)
    except (ValueError, ArithmeticError, RecursionError) as error:
        shown = text if len(text) <= 200 else text[:200] + "..."
        raise ModelError(f"Cannot read the formula {shown!r}: {error}.") from None


@lru_cache(maxsize=2**16)
def plain(part: sp.Basic) -> sp.Basic:
    """The same with plain symbols, exact numbers, and `step` for each switch in time."""
    if part.is_Symbol:
        return sp.Symbol(part.name)  # one made with assumptions would not equal the model's own
    if part.is_Float:
        return exact(part)
    arguments = tuple(map(plain, part.args))
    # Some versions of SymPy take 1.0 for equal to 1, so compare by identity.
    if any(new is not old for new, old in zip(arguments, part.args, strict=True)):
        part = part.func(*arguments)
    return _as_steps(part) if isinstance(part, _SWITCHES) and part.has(TIME) else part


def as_text_allows(expression: sp.Expr) -> sp.Expr:
    """The expression in the functions that text has, or the error that text would get."""
    try:
        return _rebuilt(plain(checked(expression)))
    except ModelError:
        raise
    except (ValueError, TypeError, ArithmeticError, RecursionError) as error:
        raise ModelError(f"Cannot use a SymPy formula: {error}.") from None


@lru_cache(maxsize=2**16)
def _rebuilt(part: sp.Expr) -> sp.Expr:
    if part.is_Symbol and part != TIME:
        check_name(part.name, "symbol")
    if part.is_Symbol or part.is_number:
        return part
    if isinstance(part, _SWITCHES):
        return _rebuilt(_as_steps(part))
    if isinstance(part, sp.Abs):
        return checked(absolute(_rebuilt(part.args[0])))
    if not isinstance(part, (*_SPELT_IN_TEXT, step)):
        name = type(part).__name__
        if isinstance(part, AppliedUndef):
            raise ValueError(not_a_function(name, ",".join(map(str, part.args))))
        raise ValueError(not_a_function(name, is_known=True))
    arguments = tuple(map(_rebuilt, part.args))
    if part.is_Pow:
        return checked(power(*arguments))
    return part if arguments == part.args else checked(part.func(*arguments))


def _as_steps(switch: sp.Expr) -> sp.Expr:
    if isinstance(switch, sp.Heaviside):
        return step(switch.args[0])
    if (
        switch.args[-1].cond != sp.true
        and sp.Or(*(c for _, c in switch.args)).simplify() != sp.true
    ):
        raise ModelError(f"End {switch} with a pair (value, True), so that it always has a value.")
    total, undecided = sp.S.Zero, sp.S.One
    for value, condition in switch.args:
        total += undecided * _indicator(condition) * value
        undecided *= 1 - _indicator(condition)
    return total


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
    raise ModelError(
        f"Cannot switch on {condition}. Use <, <=, > or >=, or a `Pulse` for a single instant."
    )
