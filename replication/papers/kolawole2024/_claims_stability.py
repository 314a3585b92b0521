"""The paper's claims on stability, (2.18) to (2.28)."""

import sympy as sp

from ... import derivative_along, equilibria, evaluate, formula, jacobian, r0, routh_hurwitz
from ..._analysis.algebra import characteristic_coefficients
from ..._model.latex import latex
from ...claims import Finding, counterexample, proved, same_formula
from .._findings import starred
from . import _model as paper
from ._claims_model import PRINTED_R0, TRANSPOSED, claims, names
from ._model import abbreviations, initial, model, params, simulation_params

_JACOBIAN = "The Jacobians leave out new infections"
_DIAGONAL = "Diagonal entries are taken for eigenvalues"
_REVERSED = "The inequality on R0 is printed the wrong way round"
_EXPANSION = "A product of five factors is multiplied out wrongly"
_CEILING = "S is assumed never to exceed its disease-free value"
_SHORTER = params | paper.SHORTER_LATENCY
_OUR_LATENCY = f"σ = {paper.SHORTER_LATENCY['sigma']}"
_FREE = {"S": "S_0", "I": 0}
_WEIGHTED = "E/K1 + alpha*S_0/(K1*K2)*I"


def _polynomial(matrix: sp.MatrixBase) -> sp.Expr:
    return sp.Poly(characteristic_coefficients(matrix), sp.Symbol("z")).as_expr()


def _printed_jacobian(pressure: str, corner: str) -> list[list[str | int]]:
    """(2.18) and (2.22) differ only in these two entries."""
    return [
        [f"-({pressure} + beta1 + mu)", "beta2", 0, corner, 0],
        ["beta1", "-(beta2 + mu)", 0, 0, 0],
        [pressure, 0, "-K1", 0, 0],
        [0, 0, "sigma", "-K2", 0],
        [0, 0, 0, "rho", "-mu"],
    ]


@claims.add("Proposition 1", "The disease-free state is locally stable if $R_0 < 1$.")
def disease_free_stable() -> Finding:
    factors = "(z + mu)**2*(z + K3)*(z**2 + (K1 + K2)*z + K1*K2*(1 - R0))"
    return proved(
        "With $R_0$ from (2.17).",
        "The eigenvalues are $-\\mu$ twice, $-K_3$ and the roots of $z^2 + (K_1 + K_2)z + "
        "K_1K_2(1 - R_0)$, with our $R_0$. That is below (2.17), so this half of the "
        "proposition is true with the paper's formula too.",
        zero=[_polynomial(jacobian(model, _FREE)) - formula(factors)],
        positive=[PRINTED_R0 - r0(model)],
        where=names(),
    )


@claims.add("Proposition 1", "The disease-free state is unstable if $R_0 > 1$.", cause=TRANSPOSED)
def disease_free_unstable() -> Finding:
    free = equilibria(model, params)[0]
    number, top = evaluate(PRINTED_R0, params), max(value.real for value in free.eigenvalues)
    return counterexample(
        "With $R_0$ from (2.17).",
        f"At Table 2.1, (2.17) gives {number:.5g}, yet the largest eigenvalue is "
        f"${top:.4g}$. So as printed it fails at the published values. It holds for the $R_0$ "
        "that the paper's own $F$ and $V$ give.",
        found=number > 1 and not free.endemic and top < 0,
        step=True,
    )


@claims.add("(2.18)", "The Jacobian at the disease-free state.", cause=_JACOBIAN)
def disease_free_jacobian() -> Finding:
    return same_formula(
        _printed_jacobian("0", "-alpha"),
        jacobian(model, _FREE),
        where=names(),
        printed="The column for $I$ has $-\\alpha$ in the row for $S$ and 0 in the row for $E$.",
        computed="These should be $-\\alpha S_0$ and $\\alpha S_0$. Without the second, nobody "
        "new is infected.",
    )


@claims.add("(2.19)", "Its eigenvalues are its diagonal entries.", cause=_DIAGONAL)
def disease_free_eigenvalues() -> Finding:
    return same_formula(
        "(z + beta1 + mu)*(z + beta2 + mu)*(z + K1)*(z + K2)*(z + mu)",
        _polynomial(jacobian(model, _FREE)),
        where=names(),
        printed="$-(\\beta_1 + \\mu)$, $-(\\beta_2 + \\mu)$, $-K_1$, $-K_2$ and $-\\mu$.",
        computed="The matrix is not triangular. The eigenvalues are those under Proposition 1, and "
        "one is positive when $R_0 > 1$.",
    )


@claims.add(
    "Section 2.6.2",
    "The endemic state is stable if $R_0 < 1$, and unstable otherwise.",
    cause=_REVERSED,
    rests_on=_OUR_LATENCY,
)
def endemic_proposition() -> Finding:
    endemic = equilibria(model, _SHORTER)[-1]
    return counterexample(
        "$R_0 < 1$.",
        f"The inequality is reversed. Table 2.1 with our $\\sigma$ = {_SHORTER['sigma']} has "
        f"$R_0$ = {r0(model, _SHORTER):.4g} ({evaluate(PRINTED_R0, _SHORTER):.4g} by (2.17)) and a "
        "stable endemic state. Below 1 there is none, as at the published values. With $R_0 > 1$ "
        "the proposition holds.",
        found=r0(model, _SHORTER) > 1 and endemic.endemic and endemic.stable is True,
        step=True,
    )


@claims.add("(2.20)", "The model, written in displacements from the endemic state.")
@starred
def displaced_system() -> Finding:
    theirs = [
        "theta - alpha*(x + S_e)*(a + I_e) - beta1*(x + S_e) + beta2*(y + V_e) - mu*(x + S_e)",
        "beta1*(x + S_e) - (beta2 + mu)*(y + V_e)",
        "alpha*(x + S_e)*(a + I_e) - (mu + sigma)*(z + E_e)",
        "sigma*(z + E_e) - (mu + delta + rho)*(a + I_e)",
        "rho*(a + I_e) - mu*(b + R_e)",
    ]
    shifted = {name: f"{step} + {name}_e" for name, step in zip("SVEIR", "xyzab", strict=True)}
    return same_formula(
        theirs,
        [formula(model.odes[name], shifted) for name in shifted],
        printed="System (2.1) with $S = x + S_e$, and likewise for the other four classes.",
    )


@claims.add("(2.21) to (2.23)", "The Jacobian at the endemic state.", cause=_JACOBIAN)
@starred
def endemic_jacobian() -> Finding:
    return same_formula(
        _printed_jacobian("alpha*I", "-alpha*S"),
        jacobian(model),
        where=abbreviations,
        printed="It holds the small displacements $x$ and $a$ in place of $S_e$ and $I_e$.",
        computed="Even read as $S_e$ and $I_e$, it lacks $\\alpha S_e$ in the row for $E$ and the "
        "column for $I$.",
    )


@claims.add("(2.24)", "That matrix's eigenvalues are its diagonal entries.", cause=_DIAGONAL)
def endemic_eigenvalues() -> Finding:
    matrix = sp.Matrix([[*map(formula, row)] for row in _printed_jacobian("alpha*a", "-alpha*x")])
    return same_formula(
        sp.prod(sp.Symbol("z") - entry for entry in matrix.diagonal()),
        _polynomial(matrix),
        printed="Five diagonal entries, called $p$, $q$, $r$, $s$ and $t$.",
        computed="The matrix is not triangular. The chapter's appendix has the right polynomial.",
    )


@claims.add("After (2.24)", "The quintic with those five roots, multiplied out.", cause=_EXPANSION)
def quintic() -> Finding:
    theirs = [
        "1",
        "-(t + (r + s) + (p + q))",
        "((p + q)*(r + s) + p*q + r*s)*(1 + t)",
        "-(p*q*(r + s) + r*s*(p + q))*(1 + s)",
        "s*(p*q*(r + s) + r*s*(p + q))",
        "-p*q*r*s*t",
    ]
    ours = characteristic_coefficients(sp.diag(*sp.symbols("p q r s t")))
    pairs = zip(range(5, -1, -1), theirs, ours, strict=True)
    differ = [str(power) for power, a, b in pairs if sp.expand(formula(a) - b) != 0]
    return same_formula(
        theirs,
        ours,
        printed=f"The coefficient of the third power is ${latex(formula(theirs[2]))}$, and so on.",
        computed=f"The coefficients of the powers {', '.join(differ)} differ from the product's.",
    )


@claims.add("Section 2.6.2", "Where it exists, the endemic state is locally stable.", ours=True)
def endemic_stable() -> Finding:
    # R feeds back on nothing, and gives the eigenvalue -mu.
    matrix = jacobian(model, {"S": formula("S_e", names())})[:4, :4]
    return proved(
        "Argued from (2.24).",
        "True, by another route: every Routh-Hurwitz condition is a sum of positive terms.",
        positive=routh_hurwitz(matrix).conditions,
    )


@claims.add("(2.27)", "Weights on $E$ and $I$ that cancel the term in $I$ at $S_0$.")
def lyapunov_weights() -> Finding:
    return proved(
        "$C_1 = 1/K_1$ and $C_2 = \\alpha S_0/(K_1K_2)$.",
        "The derivative of $C_1E + C_2I$ is $(R_0 - 1)E + \\alpha(S - S_0)I/K_1$. The $R_0$ that "
        "these weights produce is the right one.",
        zero=[derivative_along(model, _WEIGHTED) - formula("(R0 - 1)*E + alpha*(S - S_0)*I/K1")],
        where=names(),
    )


@claims.add("(2.28)", "That sum falls everywhere when $R_0 < 1$.", cause=_CEILING)
def lyapunov_step() -> Finding:
    slope = formula(derivative_along(model, _WEIGHTED), names())
    at_start, number = (evaluate(x, simulation_params | initial) for x in (slope, PRINTED_R0))
    inside = evaluate(slope, simulation_params | {"S": 0.58, "E": 0, "I": 0.01})
    return counterexample(
        "The derivative is at most $\\eta(R_0 - 1)I$ for some $\\eta > 0$. The working holds "
        "symbols that the model does not have.",
        f"$S$ may exceed $S_0$, even with $N \\le \\theta/\\mu$. At (2.35), (2.17) gives "
        f"{number:.3g}, yet at the start the derivative is +{at_start:.0f}. Adding terms in $S$ "
        "and $V$ mends the proof, as our own result shows.",
        found=number < 1 and min(at_start, inside) > 0,
        step=True,
    )


@claims.add(
    "Section 2.6.3",
    "The disease-free state is globally stable whenever $R_0 > 1$.",
    cause=_REVERSED,
    rests_on=_OUR_LATENCY,
)
@starred
def global_stability_as_printed() -> Finding:
    last = equilibria(model, _SHORTER)[-1]
    return counterexample(
        "$R_0 > 1$, although (2.28) points to $R_0 < 1$.",
        f"Table 2.1 with our $\\sigma$ = {_SHORTER['sigma']} is above 1 by either formula, and has "
        f"an endemic state with $I_e$ = {last.state['I']:.4g}. With $R_0 < 1$ the statement holds, "
        "and covers both sets of published values.",
        found=min(r0(model, _SHORTER), evaluate(PRINTED_R0, _SHORTER)) > 1 and last.endemic,
        step=True,
    )


@claims.add("Section 2.6.3", "The disease-free state is globally stable if $R_0 < 1$.", ours=True)
def global_stability() -> Finding:
    function = "S - S_0*log(S) + V - V_0*log(V) + E + K1*I/sigma"
    slope = (
        "-mu*S_0*(x - 1)**2/x - beta2*V_0*(x - y)**2/(x*y) - mu*V_0*(1/x + x/y + y - 3)"
        " - K1*K2*(1 - R0)*I/sigma"
    )
    return proved(
        "Argued from (2.28) and LaSalle's principle.",
        "True, by the function $S - S_0\\ln S + V - V_0\\ln V + E + K_1I/\\sigma$. With "
        "$x = S/S_0$ and $y = V/V_0$, its derivative is minus two squares and minus multiples of "
        "$(1 - R_0)I$ and of $1/x + x/y + y - 3$. Three numbers with product 1 sum to at least 3.",
        zero=[
            derivative_along(model, function) - formula(slope),
            "a**3 + b**3 + c**3 - 3*a*b*c - (a + b + c)*((a - b)**2 + (b - c)**2 + (c - a)**2)/2",
        ],
        where=names() | {"x": "S/S_0", "y": "V/V_0"},
    )
