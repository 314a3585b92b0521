"""Read the book's TeX as SymPy, so that a test checks the formula that the reader sees.

Letters side by side multiply. `\\beta_1` is `beta1`, `R_v` is `R_v`, `S^*` is `S_star`, and both
`S'` and `\\dot S` are `S_prime`. `S(0)` is `S_start` and `S(t)` is `S`. `e^x` is the exponential
unless `e` is among the given names.
"""

import re

import sympy as sp

_LAYOUT = re.compile(r"\\(left|right|[bB]igg?[lr]?|displaystyle)(?![a-z])|\\[,;!: ]|[&~]|\{\}")
_TOKEN = re.compile(r"\\[A-Za-z]+|\\[{}]|\d+\.?\d*|\S")
_CLOSING = {"(": ")", "[": "]", "{": "}", r"\{": r"\}"}
_ACCENTS = {r"\dot": "_prime", r"\hat": "_hat"}
_FUNCTIONS = {
    r"\ln": sp.log,
    r"\log": sp.log,
    r"\exp": sp.exp,
    r"\sqrt": sp.sqrt,
    r"\cos": sp.cos,
    r"\sin": sp.sin,
}
_ENDS_A_PRODUCT = {"", "+", "-", "/", r"\cdot", r"\times", *_CLOSING.values()}


def read(tex, names=None):
    """The expression or matrix that `tex` sets, with `names` put in for its symbols."""
    if matrix := re.fullmatch(r"(.*)\\begin\{.matrix\}(.*)\\end\{.matrix\}\s*", tex, re.DOTALL):
        rows = re.split(r"\\\\(?:\[.*?\])?", matrix[2])
        factor = read(matrix[1].strip(" &") or "1", names)
        return factor * sp.Matrix(
            [[read(entry, names) for entry in row.split("&")] for row in rows]
        )
    parser = _Parser(_LAYOUT.sub(" ", tex.replace("{,}", "")), names or {})
    value = parser.sum()
    if parser.tokens:
        raise ValueError(f"Cannot read {tex!r} from {parser.tokens[0]!r} on.")
    return value


class _Parser:
    def __init__(self, tex, names):
        self.tokens = _TOKEN.findall(tex)
        self.names = names

    def next(self):
        return self.tokens[0] if self.tokens else ""

    def take(self, *wanted):
        return self.tokens.pop(0) if self.next() in wanted else ""

    def sum(self):
        total = 0
        sign = self.take("+", "-") or "+"
        while sign:
            total += self.term() if sign == "+" else -self.term()
            sign = self.take("+", "-")
        return total

    def term(self):
        value = self.product()
        while operator := self.take("/", r"\cdot", r"\times"):
            value *= self.product() ** (-1 if operator == "/" else 1)
        return value

    def product(self):
        value = self.power()
        while self.next() not in _ENDS_A_PRODUCT:
            value *= self.power()
        return value

    def power(self):
        base = self.atom()
        if not self.take("^"):
            return base
        return (sp.E if base == sp.Symbol("e") else base) ** self.argument()

    def argument(self):
        """As in TeX, an argument without braces is one character."""
        if self.next()[0].isdigit():
            return sp.Integer(self.label())
        return self.atom()

    def atom(self):
        token = self.tokens.pop(0)
        if token in _CLOSING:
            inside = self.sum()
            if not self.take(_CLOSING[token]):
                raise ValueError(f"{token} is not closed before {self.next()!r}.")
            return inside
        if token in (r"\frac", r"\tfrac", r"\dfrac"):
            return self.argument() / self.argument()
        if token == r"\underbrace":
            inside = self.atom()
            self.take("_")
            self.label()
            return inside
        if token in _FUNCTIONS:
            return _FUNCTIONS[token](self.atom())
        if token[0].isdigit():
            return sp.Rational(token)
        if not token.lstrip("\\").isalpha():
            raise ValueError(f"Cannot read {token!r}.")
        return self.symbol(token)

    def symbol(self, token):
        self.tokens.insert(0, token)
        accent = self.take(*_ACCENTS)
        name, marks = self.label(), _ACCENTS.get(accent, "")
        while True:
            if self.take("_"):
                label = self.label()
                name += label if label.isdigit() else f"_{label}"
            elif self.take("'"):
                marks += "_prime"
            elif self.tokens[:2] == ["^", "*"] or self.tokens[:4] == ["^", "{", "*", "}"]:
                self.take("^")
                self.label()
                marks += "_star"
            elif self.tokens[:3] in (["(", "0", ")"], ["(", "t", ")"]):
                marks += "_start" if self.tokens[1] == "0" else ""
                del self.tokens[:3]
            else:
                return self.names.get(name + marks, sp.Symbol(name + marks))

    def label(self):
        """The next character or group, as plain text."""
        self.take(r"\text", r"\mathrm", r"\mathcal")
        if self.take("{"):
            text = ""
            while not self.take("}"):
                text += self.label()
            return text
        token = self.tokens.pop(0)
        if token[0].isdigit() and len(token) > 1:
            self.tokens.insert(0, token[1:])
            return token[0]
        return token.lstrip("\\")
