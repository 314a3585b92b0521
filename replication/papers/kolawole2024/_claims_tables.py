"""The paper's claims on sensitivity and simulation, from (2.29) to its end."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cache

import numpy as np
import sympy as sp

from ... import evaluate, formula, mass_balance, r0, simulate
from ..._model.formula import TIME, Formula
from ..._model.latex import latex
from ...claims import Finding, missing, observed, proved, same_digits, same_formula
from .._findings import doubting_our_copy
from . import _model as paper
from ._claims_model import PRINTED_R0, claims, named
from ._model import abbreviations, as_iterated, initial, model, params, simulation_params
from ._vim import vim_polynomials

_NOT_INDICES = "The sensitivity indices are not derivatives of R0"
_SIGNS = "A missing bracket turns losses into gains in the iteration"
_CONSTANT = "The first iterate is held constant under the integral"
_MISCOPIED = "A rate is miscopied in the second iterate"
_OUR_RUN = f"a faster β₁ of {paper.FASTER_VACCINATION}, and a span of {paper.FIGURE_END}"

# Equation (2.29), with the name of each index's claim.
_INDICES = {
    "rho": ("recovery", "rho*K2/(mu + delta)"),
    "beta1": ("vaccination", "beta1*K3/(beta2 + mu)"),
    "theta": ("recruitment", "1"),
    "alpha": ("contact", "1"),
    "beta2": ("waning", "mu*beta2*K3/((beta1 + mu)*(beta2 + mu))"),
    "delta": ("disease_death", "delta*K2/(mu + rho)"),
    "mu": ("natural_death", "beta2*mu**2*K3*K2/((beta1 + beta2)*(beta2 + mu)*(delta + rho))"),
}


def _index(number: sp.Expr, name: str) -> sp.Expr:
    """Each factor of the number adds a term."""
    x = sp.Symbol(name)
    return sum(x * part.diff(x) / part for part in sp.Mul.make_args(sp.factor(number)))


def _index_formulas(*names: str) -> Finding:
    ours = {name: _index(PRINTED_R0, name) for name in names}
    return same_formula({name: _INDICES[name][1] for name in names}, ours, where=abbreviations)


def _index_row(name: str) -> Finding:
    """A formula is held to the paper's own R0, and its number to the right one."""
    ours, in_symbols = _index(r0(model), name), _index_formulas(name)
    at_simulation, at_table = (evaluate(ours, each) for each in (simulation_params, params))
    in_digits = same_digits(paper.printed_indices[name], at_simulation)
    return replace(
        in_digits if in_symbols.verdict == "reproduced" else in_symbols,
        printed=f"${latex(formula(_INDICES[name][1]))}$, tabled as {paper.printed_indices[name]}.",
        computed=f"${latex(ours)}$, which is ${latex(at_simulation, 4)}$ at (2.35) and "
        f"${latex(at_table, 4)}$ at Table 2.1.",
    )


for _name, (_id, _) in _INDICES.items():
    _statement = f"The sensitivity index of ${latex(_name)}$."
    _add = claims.add("(2.29), Table 2.2", _statement, cause=_NOT_INDICES)
    _add(named(f"{_id}_index", _index_row, _name))


@claims.add("(2.29)", "The indices of $\\theta$ and $\\alpha$ are 1.", part_of="contact_index")
def unit_indices() -> Finding:
    return _index_formulas("theta", "alpha")


@claims.add("(2.29)", "The other five indices.", cause=_NOT_INDICES, part_of="recovery_index")
def index_formulas() -> Finding:
    return _index_formulas("rho", "beta1", "beta2", "delta", "mu")


def _along(rate: sp.Expr, state: Mapping[str, sp.Expr]) -> sp.Expr:
    return rate.xreplace({sp.Symbol(name): value for name, value in state.items()})


@cache
def _rebuilt(order: int = 2) -> dict[str, sp.Expr]:
    """Steps of x + t g(x), with g from (2.30). A class's name stands for its initial value."""
    state = {name: formula(name) for name in model.compartments}
    for _ in range(order):
        state = {x: state[x] + TIME * _along(g, state) for x, g in as_iterated.odes.items()}
    return state


def _coefficients(series: Formula) -> list[float]:
    """At the values (2.35), lowest power first."""
    polynomial = sp.Poly(formula(series, simulation_params | initial), TIME)
    return [float(c) for c in reversed(polynomial.all_coeffs())]


@claims.add("(2.30)", "The iteration integrates each derivative minus its rate.", cause=_SIGNS)
def correction_functionals() -> Finding:
    return same_formula(
        as_iterated.odes,
        model.odes,
        printed="$S' - \\theta - \\alpha SI - \\beta_1S + \\beta_2V - \\mu S$, and likewise.",
        computed="The minus sign reaches only the first term of each right-hand side. So every "
        "loss becomes a gain, and the gain $\\beta_2V$ a loss. The numbers in (2.36) have these "
        "signs, so the bracket was not lost in our copy.",
    )


@claims.add("(2.31)", "The first iterate.", cause=_SIGNS)
def first_iterate() -> Finding:
    return same_formula(
        _rebuilt(1),
        {x: formula(x) + TIME * f for x, f in model.odes.items()},
        printed="Straight lines with the signs of (2.30). We read one $\\alpha$ as $\\sigma$.",
        computed="Their slopes should be those of (2.1).",
    )


@claims.add("(2.32) to (2.34)", "The second iterate follows from the first.", cause=_CONSTANT)
def second_iterate() -> Finding:
    slope = sp.Poly(_along(as_iterated.odes["V"], _rebuilt(1)), TIME)
    return same_formula(
        "(beta1*g_S + (beta2 + mu)*g_V)*t**2 + 2*g_V*t + V",
        formula("V") + slope.integrate().as_expr(),
        where={f"g_{name}": rate for name, rate in as_iterated.odes.items()},
        printed="$V_2(t)$ starts with twice the slope of $V_1(t)$, and so do the others.",
        computed="Iterating keeps the initial slope. (2.32) gives $x_1(\\tau)$ as a function of "
        "$t$, which makes it a constant under the integral.",
    )


def _square_term(name: str, theirs: str, computed: str) -> Finding:
    """Compare a coefficient of t² in (2.34) with the one that the paper's own recurrence gives."""
    ours = sp.expand(_rebuilt()[name]).coeff(TIME, 2)
    return same_formula(theirs, ours, where=abbreviations, computed=computed)


@claims.add("(2.34)", "The term in $t^2$ of $I_2$.", cause=_MISCOPIED, part_of="second_iterate")
def second_iterate_infectious() -> Finding:
    return _square_term(
        "I",
        "alpha*(alpha*S*I + K1*E) + K2*(sigma*E + K2*I)",
        "The first $\\alpha$ should be $\\sigma$, as (2.36) shows. It recurs in (2.31).",
    )


@claims.add("(2.34)", "The term in $t^2$ of $R_2$.", cause=_MISCOPIED, part_of="second_iterate")
def second_iterate_recovered() -> Finding:
    return _square_term(
        "R",
        "rho*(sigma*E + K1*I) + mu*(rho*I + mu*R)",
        "$K_1$ should be $K_2$. We pass over a last term, which our copy may have repeated.",
    )


@claims.add("(2.35)", "The five initial values add up to the stated population.")
def initial_total() -> Finding:
    return same_digits("722", sum(initial.values()))


def _same_series(ours: Mapping[str, Formula], names: Iterable[str]) -> Finding:
    theirs = [text for name in names for text in paper.printed_series[name]]
    return same_digits(theirs, [c for name in names for c in _coefficients(ours[name])])


@claims.add("(2.36)", "The arithmetic of the series, given (2.30) and (2.32).")
def series_arithmetic() -> Finding:
    note = "The same, but for the last term of $R$, where our copy may have dropped a 5."
    return replace(_same_series(_rebuilt(), "SVEI"), computed=note)


@claims.add("(2.36)", "The arithmetic of the series for $R$.", part_of="series_arithmetic")
def series_arithmetic_recovered() -> Finding:
    return doubting_our_copy(_same_series(_rebuilt(), "R"))


@claims.add("(2.36)", "The series are the method's second iterate for the model.", cause=_SIGNS)
def series_coefficients() -> Finding:
    ours = vim_polynomials(model, simulation_params, initial, 2)
    return replace(
        _same_series(ours, paper.printed_series),
        printed="$S = {} + {}t + {}t^2 + {}t^3$, and four more.".format(*paper.printed_series["S"]),
        computed="$S = {:g} {:+g}t {:+g}t^2 {:+g}t^3$. The other four differ too.".format(
            *_coefficients(ours["S"])
        ),
    )


@claims.add("(2.36)", "The series solve the model.", cause=_SIGNS, part_of="series_coefficients")
def series_solve_the_model() -> Finding:
    theirs = sum(float(series[1]) for series in paper.printed_series.values())
    ours = evaluate(mass_balance(model), simulation_params | initial)
    return observed(
        "They are given as the model's solutions.",
        f"Their total starts with the slope +{theirs:.1f}, and the model's with ${ours:.1f}$.",
        holds=bool(np.isclose(theirs, ours)),
        step=True,
    )


def _vaccination_lowers(name: str) -> Finding:
    end = paper.FIGURE_END
    sets = simulation_params, simulation_params | {"beta1": paper.FASTER_VACCINATION}
    slow, fast = (simulate(model, x, initial, np.linspace(0, end, 21))[name] for x in sets)
    before, after = (evaluate(_rebuilt()[name], x | initial | {"t": end}) for x in sets)
    return observed(
        "Said of figures that we have not seen.",
        f"True of the model at (2.35), where ${name}({end})$ goes from {slow.iloc[-1]:.2f} "
        f"to {fast.iloc[-1]:.2f}. The recurrence behind (2.36) gives {before:.2f} and {after:.2f}.",
        holds=bool((fast < slow).iloc[1:].all()),
    )


@claims.add("Section 3.0", "Faster vaccination lowers the number exposed.", rests_on=_OUR_RUN)
def vaccination_lowers_exposed() -> Finding:
    return _vaccination_lowers("E")


@claims.add("Section 3.0", "Faster vaccination lowers the number infectious.", rests_on=_OUR_RUN)
def vaccination_lowers_infectious() -> Finding:
    return _vaccination_lowers("I")


@claims.add("Figures 1 to 3", "The curves as drawn.")
def figure_curves() -> Finding:
    return missing(
        "Three plots of the iterations, showing the effect of vaccination.",
        "Our copy has no images, and the text gives neither the rates compared nor the time span. "
        "In the second iterate, printed or mended, $I$ does not depend on $\\beta_1$.",
    )


@claims.add("Abstract", "Vaccination is a good way to control the spread of measles.", main=True)
def vaccination_controls() -> Finding:
    needed = (params["beta2"] + params["mu"]) * (r0(model, params | {"beta1": 0}) - 1)
    return proved(
        "The paper's conclusion.",
        "As $\\beta_1$ grows, $R_0$ falls like $1/(\\beta_1 + \\beta_2 + \\mu)$, so fast enough "
        f"vaccination always eliminates the disease. Table 2.1 needs $\\beta_1$ above "
        f"{needed:.4g}, and has {params['beta1']}.",
        zero=[formula(r0(model) * formula("K3"), abbreviations).diff(sp.Symbol("beta1"))],
    )


@claims.add("Section 3.0", "Vaccine should be given to infected people, to flatten the curve.")
def vaccinating_the_infected() -> Finding:
    return missing(
        "The closing recommendation.",
        "The model vaccinates only susceptible people, so it cannot test this.",
    )
