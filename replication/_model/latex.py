"""How numbers, formulas and mappings of them look in a notebook."""

import re
from collections.abc import Iterable
from numbers import Complex, Integral
from typing import Any

import sympy as sp
from sympy.core.alphabets import greeks
from sympy.printing.latex import LatexPrinter
from sympy.printing.precedence import PRECEDENCE

_STATES = tuple("sveirSVEIRN")
_LETTERS = "|".join(name for letter in greeks for name in (letter, letter.title(), f"var{letter}"))
_STYLES = "hat|bar|tilde|dot|overline|star|ast|prime|infty|text|math(?:rm|cal|bf|it|sf)"
_HARMLESS = re.compile(rf"\\(?:{_LETTERS}|{_STYLES})(?![a-zA-Z])|[\w^'*+,./() -]")


def _place(factor: sp.Expr) -> tuple[int, int]:
    """Where a factor stands in a product: numbers, rates, brackets, then compartments."""
    base = factor.base if factor.is_Pow else factor
    if factor.is_number:
        return 0, 0
    if base.is_Symbol:
        stem = base.name.partition("_")[0]
        if stem in _STATES:
            return 4, _STATES.index(stem)
        is_greek = not stem.isascii() or len(stem.rstrip("0123456789")) > 1
        return (1 if is_greek else 2), 0
    has_people = any(symbol.name in set("SVEIRN") for symbol in base.free_symbols)
    return (3 if base.is_Add and not has_people else 5), 0


def ordered_factors(product: sp.Expr) -> list[sp.Expr]:
    """The factors as an epidemiologist writes them: beta S I, where SymPy has I S beta."""
    return sorted((x for x in product.as_ordered_factors() if x != 1), key=_place)


def ordered_terms(total: sp.Expr) -> list[sp.Expr]:
    """The terms with a positive one first: 1 - p, where SymPy has -p + 1."""
    terms = total.as_ordered_terms()
    if len(total.free_symbols) == 1 and len(terms) > 2:
        return list(terms)  # a polynomial keeps its powers in order
    if all(x.is_Symbol and x.name in _STATES for x in terms):
        return sorted(terms, key=_place)
    positive = [x for x in terms if not x.could_extract_minus_sign()] or terms
    lead = sp.S.One if 1 in positive and positive != terms else positive[0]
    return [lead, *(x for x in terms if x is not lead)]


class _Printer(LatexPrinter):
    def _print_Mul(self, product: sp.Mul) -> str:
        if product.could_extract_minus_sign():
            return "- " + self.parenthesize(-product, PRECEDENCE["Mul"], strict=True)
        top, bottom = sp.fraction(product, exact=True)
        if bottom != 1:
            return rf"\frac{{{self._factors(top)}}}{{{self._factors(bottom)}}}"
        return self._factors(product)

    def _factors(self, product: sp.Expr) -> str:
        factors = ordered_factors(product)
        if len(factors) < 2:
            return str(self._print(factors[0] if factors else 1))
        parts = [rf"\left({self._print(x)}\right)" if x.is_Add else self._print(x) for x in factors]
        if any(part.startswith(r"\mathrm") for part in parts):  # or a word would join its neighbour
            parts[1:] = [part if part[0].isdigit() else rf"\,{part}" for part in parts[1:]]
        return (r" \cdot " if any(part[0].isdigit() for part in parts[1:]) else " ").join(parts)

    def _as_ordered_terms(self, total: sp.Add, order: str | None = None) -> list[sp.Expr]:
        return ordered_terms(total)

    def _print_Symbol(self, symbol: sp.Symbol, style: str = "plain") -> str:
        # A name may be TeX, as in \beta_{h}, but may not leave its formula or make a link.
        is_tex = re.fullmatch(r"(\{(\{\})*\})*", _HARMLESS.sub("", symbol.name))
        if not is_tex or symbol.name.strip("_") != symbol.name or "__" in symbol.name:
            words = re.findall(r"[\w'*+,./()%-]+", symbol.name)
            return r"\mathrm{" + re.sub("([_%])", r"\\\1", r"\,".join(words)) + "}"
        text = super()._print_Symbol(symbol, style)
        # A word in italics reads as a product of letters.
        return re.sub(r"^[A-Za-z]{2,}", lambda word: rf"\mathrm{{{word[0]}}}", text)

    def _print_Float(self, value: sp.Float) -> str:
        return number_latex(float(value))


def number_latex(value: Any, digits: int = 6) -> str:
    """A number to so many significant digits: few enough to be the same on every machine."""
    if isinstance(value, Integral):
        return str(value)
    value = complex(value)
    if value.imag:
        sign = "+" if value.imag > 0 else "-"
        parts = number_latex(value.real, digits), number_latex(abs(value.imag), digits)
        return rf"{parts[0]} {sign} {parts[1]}\,\mathrm{{i}}"
    text = f"{value.real + 0.0:.{digits}g}"
    mantissa, _, exponent = text.partition("e")
    if exponent:
        return rf"{mantissa} \times 10^{{{int(exponent)}}}"
    return text.replace("inf", r"\infty").replace("nan", r"\mathrm{NaN}")


def latex(value: Any, digits: int = 6) -> str:
    """LaTeX, without dollar signs, for a formula, a matrix, a number or a list of them."""
    if isinstance(value, sp.Basic | sp.MatrixBase):
        return str(_Printer({"mat_delim": "(", "mat_str": "matrix"}).doprint(value))
    if isinstance(value, Complex):
        return number_latex(value, digits)
    if isinstance(value, str):
        return latex(sp.Symbol(value))
    if isinstance(value, dict):
        return r",\ ".join(f"{latex(k)} = {latex(v, digits)}" for k, v in value.items())
    return r",\ ".join(latex(each, digits) for each in value)


def aligned(rows: Iterable[tuple[str, str]], relation: str = "=") -> str:
    """Display maths, a line for each pair of LaTeX sides."""
    lines = r" \\[4pt] ".join(f"{left} &{relation} {right}" for left, right in rows)
    return rf"$$\begin{{aligned}} {lines} \end{{aligned}}$$"


class Named(dict[str, Any]):
    """A dict from name to value that a notebook shows as a list of equations."""

    def _repr_latex_(self) -> str:
        return aligned((latex(name), latex(value)) for name, value in self.items())

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        rounded = {k: f"{v:.6g}" if isinstance(v, float) else v for k, v in self.items()}
        printer.text("\n".join(f"{name} = {value}" for name, value in rounded.items()))
