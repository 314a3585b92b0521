"""Text to SymPy, or a mend that works as written. A formula is parsed, never run as code."""

import math
import re

import sympy as sp

from .expression import FUNCTIONS, built, checked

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


def parse(text: str) -> sp.Expr:
    """The expression that the text spells, or a ValueError that says how to mend it."""
    if len(text) > _LONGEST:
        raise ValueError(f"it passes the size limit of {_LONGEST:,} characters")
    parser = _Parser(text.translate(_TYPESET))
    value = parser.sum()
    parser.expect("")
    return value


class _Parser:
    """Recursive descent: sum > product > sign > power > atom."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens = _TOKEN.findall(text)[::-1]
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
            value = self.sum()
            self.expect(")")
            return value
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
    """Why the parser stopped at this token of the text."""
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
