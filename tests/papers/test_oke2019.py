import numpy as np
import pytest
from scipy.integrate import solve_ivp

from replication import derivative_along, equilibria, evaluate, formula, jacobian, r0, simulate
from replication.claims import is_positive, is_zero
from replication.papers import oke2019 as paper
from replication.papers.oke2019 import _claims_model, _claims_stability

VERDICTS = {
    "saturated_incidence": "corrected",
    "nonlinear_treatment": "corrected",
    "treated_people": "corrected",
    "unique_solution": "reproduced",
    "partial_derivatives": "reproduced",
    "positivity": "reproduced",
    "total_population": "reproduced",
    "invariant_region": "reproduced",
    "two_states": "reproduced",
    "disease_free_state": "corrected",
    "endemic_state": "corrected",
    "endemic_components": "corrected",
    "positivity_argument": "corrected",
    "lyapunov_derivative": "corrected",
    "new_infections": "corrected",
    "leaving_rate": "corrected",
    "inverse_matrix": "undetermined",
    "reproduction_number": "corrected",
    "disease_free_jacobian": "corrected",
    "inequalities": "corrected",
    "disease_free_local_stability": "corrected",
    "disease_free_instability": "corrected",
    "susceptible_bound": "corrected",
    "disease_free_global_stability": "corrected",
    "endemic_jacobian": "corrected",
    "leading_coefficients": "corrected",
    "constant_term": "corrected",
    "rule_of_signs": "corrected",
    "endemic_local_stability": "corrected",
    "chain_rule": "reproduced",
    "steady_identities": "reproduced",
    "infected_identity": "corrected",
    "recovered_identity": "reproduced",
    "vaccinated_identity": "reproduced",
    "product_identity": "reproduced",
    "ratio_identities": "corrected",
    "vaccinated_ratio": "corrected",
    "lyapunov_sign": "corrected",
    "endemic_global_stability": "corrected",
    "local_threshold": "reproduced",
    "global_extinction": "reproduced",
    "global_persistence": "reproduced",
    "tabled_values": "undetermined",
    "waning": "reproduced",
    "treatment": "reproduced",
    "no_control": "undetermined",
    "vaccination": "reproduced",
    "figure_curves": "undetermined",
}


def test_verdicts():
    assert {result.id: result.verdict for result in paper.claims.results()} == VERDICTS


def test_every_slip_has_a_cause_and_mended_theorems_are_ours():
    results = paper.claims.results()
    assert all(each.cause for each in results if each.verdict == "corrected")
    ours = {each.id for each in results if each.origin == "ours"}
    assert ours == {"local_threshold", "global_extinction", "global_persistence"}
    assert [each.locator for each in paper.claims.conclusions()] == ["Theorem 3.2", "Theorem 4.2"]


def test_the_claim_on_treatment_passes_for_a_model_in_which_the_treated_recover(monkeypatch):
    monkeypatch.setattr(_claims_model, "model", paper.treated_recover)
    assert _claims_model.treated_people().verdict == "reproduced"


def test_the_rule_of_signs_is_not_faulted_by_a_stable_matrix(monkeypatch):
    stable = jacobian(paper.model, {"S": 0, "I": 0})
    monkeypatch.setattr(_claims_stability, "jacobian", lambda *_: stable)
    assert _claims_stability.rule_of_signs().verdict == "undetermined"


def test_a_population_without_infection_settles_at_our_state_not_the_printed_one():
    end = simulate(paper.model, paper.params, {"S": 1}, [0, 500]).iloc[-1]
    assert list(end) == pytest.approx([3048.122572, 0, 0, 1416.163142])
    assert evaluate(paper.printed["S0"], paper.params) == pytest.approx(1552.795031)


def test_every_reading_is_below_one_while_the_disease_persists():
    readings = list(evaluate(paper.readings, paper.params).values())
    assert readings == pytest.approx([0.8402090, 0.7106613, 0.6198783])
    assert r0(paper.model, paper.params) == pytest.approx(1.2168154)
    end = simulate(paper.model, paper.params, paper.initial, [0, 1000]).iloc[-1]
    assert list(end) == pytest.approx([2505, 498.382715, 170.254965, 1163.827434])


@pytest.mark.parametrize(("how", "r"), [("as printed", 0.075), ("bracket restored", 0.119)])
def test_within_the_range_of_figure_2_the_printed_number_is_above_one_and_the_disease_ends(how, r):
    values = paper.params | {"r": r}
    [state] = equilibria(paper.model, values)
    assert evaluate(paper.readings[how], values) > 1 and state.stable
    assert simulate(paper.model, values, state.state | {"I": 100}, [0, 5000])["I"][5000] < 1e-6


def test_each_theorem_that_we_correct_says_that_it_rests_on_our_lambda():
    theorems = [
        x for x in paper.claims.results() if x.locator.startswith(("Theorem 3", "Theorem 4"))
    ]
    marks = [x.rests_on for x in theorems if x.origin == "paper"]
    assert marks == [f"a constant λ = {paper.params['lambda']}"] * 5


def test_equation_37_has_exactly_the_wrong_sign_where_only_s_is_moved():
    rest = equilibria(paper.model, paper.params)[-1].state
    at = paper.params | rest | {f"{x}_e": rest[x] for x in rest} | {"S": rest["S"] / 2}
    theirs = evaluate("(S - S_e)/S_e*((mu + rho)*(S - S_e) + lambda*(S*I - S_e*I_e))", at)
    assert evaluate(derivative_along(paper.model, paper.printed["(31)"]), at) == pytest.approx(
        -theirs
    )


def test_the_kindest_reading_is_always_too_small():
    assert is_positive(r0(paper.model) - formula(paper.readings["kindest"]))


def test_the_constant_term_of_the_quartic_has_only_its_sign_changed():
    state = equilibria(paper.model, paper.params)[-1].state
    constant = np.poly(evaluate(jacobian(paper.model), paper.params | state))[-1]
    theirs = formula("mu*K1*(mu + rho + delta2)*K*(1 - R0)", paper.abbreviations)
    values = paper.params | {"R0": r0(paper.model, paper.params)}
    assert evaluate(theirs, values) == pytest.approx(-constant)


def test_the_ratio_identity_holds_once_its_factor_is_restored():
    left = "(V - V_e)*rho*(S/V - S_e/V_e)"
    assert is_zero(f"{left} - rho*S_e*(S/S_e - V/V_e - V_e*S/(V*S_e) + 1)")


def test_saturated_endemic_state():
    variant = paper.variants["saturated"]
    state = equilibria(variant.model, variant.params)[-1].state
    assert state["S"] == pytest.approx(0.2505 / (0.0125 - 0.04 * 0.2505))


def test_when_the_treated_recover_only_deaths_remove_people():
    state = equilibria(paper.treated_recover, paper.params)[-1].state
    assert 0.112 * sum(state.values()) + 0.0125 * state["I"] == pytest.approx(500)
    assert r0(paper.treated_recover, paper.params) == pytest.approx(1.2168154)


@pytest.mark.parametrize("seed", range(8))
def test_our_lyapunov_function_falls_along_solutions_written_out_afresh(seed):
    draw = np.random.default_rng(seed)
    mu, rho, d1, d2, alpha, gamma, r = 10 ** draw.uniform(-1.5, 0.5, 7)
    K, K1, K2 = mu + alpha + gamma + r, mu + d1, mu + d2
    S0, R0 = K2 / (mu * (K2 + rho)), (0.8, 5)[seed % 2]
    lam = R0 * K / S0
    Se, Ie = min(S0, K / lam), max(0, (1 - 1 / R0) / (K - gamma * d1 / K1))
    Re, Ve = gamma * Ie / K1, rho * Se / K2

    def parts(S, cases, R, V, vR, vD):
        return R - Re - vR, Se + Ie + Re + Ve - S - cases - R - V - vD, Ve - V - vR - vD

    def slopes(_, state):
        S, cases, R, V, vR, vD = state
        sR, sD, _ = parts(*state)
        return [
            1 - (mu + rho + lam * cases) * S + d1 * R + d2 * V,
            (lam * S - K) * cases,
            gamma * cases - K1 * R,
            rho * S - K2 * V,
            rho * sR - K2 * vR,
            rho * sD - K2 * vD,
        ]

    start = [*draw.uniform(0.01, 0.5, 4) / mu, 0, 0]
    run = solve_ivp(slopes, (0, 10 / mu), start, "LSODA", rtol=1e-10, atol=1e-14).y
    (sR, sD, vI), (_, cases, _, _, vR, vD) = parts(*run), run
    L = (
        (cases - Ie - (Ie * np.log(cases / Ie) if Ie else 0)) / lam
        + vI**2 / (2 * rho)
        + (rho * sR**2 + (K1 + K2) * vR**2) / (2 * rho * gamma)
        + (rho * sD**2 + (mu + K2) * vD**2) / (2 * rho * (alpha + r))
    )
    assert np.diff(L).max() < 1e-10 * L[0]
    assert L[-1] < 1e-2 * L[0]
