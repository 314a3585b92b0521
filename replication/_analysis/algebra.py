"""Algebra that cannot hang a notebook."""

import ctypes
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, TypeVar

import sympy as sp
from sympy.polys.matrices import DomainMatrix

from .._model.errors import ModelError

SECONDS = 8.0
_T = TypeVar("_T")
Law = dict[str, sp.Expr]  # the weight of each compartment in the sum


class TooSlow(ModelError):
    """A symbolic step ran out of time."""


class _Interrupt(BaseException):
    """Not an Exception, which SymPy would catch and carry on from."""


def in_time(work: Callable[[], _T], message: str, seconds: float | None = None) -> _T:
    """Run `work`, or raise TooSlow(message) once it has used `seconds` of processor time.

    Processor time keeps the outcome the same on a busy machine. A watching thread, unlike an
    alarm signal, works on Windows and outside the main thread.
    """
    raise_in = ctypes.pythonapi.PyThreadState_SetAsyncExc
    worker = ctypes.c_ulong(threading.get_ident())
    deadline = time.process_time() + (SECONDS if seconds is None else seconds)
    done = threading.Event()
    # Only the first to claim this acts: the watcher interrupts, or the worker finishes.
    last_word = threading.Lock()

    def watch() -> None:
        while not done.wait(0.05):
            if time.process_time() > deadline:
                if last_word.acquire(blocking=False):
                    raise_in(worker, ctypes.py_object(_Interrupt))
                return

    watcher = threading.Thread(target=watch, daemon=True)
    try:
        watcher.start()
        try:
            return work()
        finally:
            done.set()
            if not last_word.acquire(blocking=False):
                watcher.join()
    except _Interrupt as interrupt:
        if time.process_time() <= deadline:
            raise interrupt  # an enclosing limit's
        raise TooSlow(message) from None


def tidy(expression: Any) -> Any:
    """Factor an expression or matrix if that is quick; otherwise leave it as it is."""
    with suppress(TooSlow):
        return in_time(lambda: _factor(expression), "", SECONDS / 4)
    return expression


def _factor(expression: Any) -> Any:
    if isinstance(expression, sp.MatrixBase):
        return expression.applyfunc(_factor)
    product = sp.factor(expression)
    # SymPy writes (1 - p)*x as -x*(p - 1); give the minus sign back to such a bracket.
    if product.is_Mul and product.could_extract_minus_sign():
        for index, factor in enumerate(product.args):
            if factor.is_Add and any(term.could_extract_minus_sign() for term in factor.args):
                others = product.args[:index] + product.args[index + 1 :]
                return -sp.Mul(*others) * -factor
    return product


def with_positive_symbols(expression: sp.Expr) -> sp.Expr:
    """What SymPy makes of an expression when it knows that every symbol is positive."""
    positive, plain = sp.posify(expression)
    return positive.xreplace(plain)


def is_undefined(expression: Any) -> bool:
    """Whether a substitution divided by zero."""
    return bool(expression.has(sp.nan, sp.zoo, sp.oo, -sp.oo))


def characteristic_coefficients(matrix: sp.MatrixBase) -> list[sp.Expr]:
    """Of det(zI - matrix), highest power first. Far quicker than `Matrix.charpoly`."""
    entries = DomainMatrix.from_Matrix(matrix)
    return [entries.domain.to_sympy(each) for each in entries.charpoly()]


def conserved_sums(odes: Mapping[str, sp.Expr]) -> list[Law]:
    """The sums in which every term cancels. No sum holds the first compartment of another."""
    rows = defaultdict[sp.Expr, dict[int, sp.Expr]](dict)
    for column, ode in enumerate(expanded(list(odes.values()))):
        for term, coefficient in ode.as_coefficients_dict().items():
            if coefficient != 0:
                rows[term][column] = coefficient
    # Rows that are multiples of one another say the same, and a large model has thousands.
    distinct = dict.fromkeys(
        tuple((column, entry / next(iter(row.values()))) for column, entry in row.items())
        for row in rows.values()
    )
    entries = {index: dict(row) for index, row in enumerate(distinct)}
    changes = DomainMatrix.from_dict_sympy(len(entries), len(odes), entries).to_field()
    weights = changes.nullspace().rref()[0].to_Matrix().tolist()
    return [{x: w for x, w in zip(odes, row, strict=True) if w != 0} for row in weights]


def expanded(odes: list[sp.Expr]) -> list[sp.Expr]:
    """The derivatives multiplied out, if that is quick."""
    with suppress(TooSlow):
        return in_time(lambda: [sp.expand_mul(ode) for ode in odes], "", SECONDS / 2)
    return odes  # the two ends of a flow are written alike, so they still cancel
