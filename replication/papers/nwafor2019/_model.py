"""The paper as data: its system, repaired and as printed, its table and its formulas."""

from ... import Flow, Model
from .._records import Parameter, Variant, values_for

model = Model(
    flows=[
        Flow(None, "S", "(1 - p)*Lambda"),
        Flow(None, "V", "p*Lambda"),
        Flow("V", "S", "omega*V"),
        Flow("S", "E", "lambda*S", infection=True),
        Flow("V", "E", "(1 - xi)*lambda*V", infection=True),
        Flow("E", "I", "sigma*E"),
        Flow("I", "R", "gamma*I"),
        Flow("I", None, "epsilon*I"),
        *(Flow(name, None, f"mu*{name}") for name in "SVEIR"),
    ],
    infected=["E", "I"],
    where={"lambda": "beta*I/N", "N": "S + V + E + I + R"},
)

# In (2.1) the waning arrow is cut in two: what leaves V is not what reaches S.
_CUT: dict[tuple[str | None, str | None], list[Flow]] = {
    ("V", "S"): [Flow("V", None, "omega*V"), Flow(None, "S", "omega*Lambda")]
}
printed_system = Model(
    flows=[part for flow in model.flows for part in _CUT.get((flow.source, flow.target), [flow])],
    infected=model.infected,
    where=model.where,
)

_RANGE = "the paper gives only the range 0 to 1"
table = {
    "Lambda": Parameter(0.00007, "recruitment", "population/time"),
    "mu": Parameter(0.002, "natural death rate", "1/time"),
    "beta": Parameter(0.11, "contact rate", "1/time"),
    "sigma": Parameter(9.52, "rate of becoming infectious", "1/time"),
    "gamma": Parameter(0.1, "recovery rate", "1/time"),
    "epsilon": Parameter(0.03, "death rate from the disease", "1/time"),
    "p": Parameter(0.9, "share of recruits vaccinated", "0 to 1"),
    "xi": Parameter(0.9, "effectiveness of the vaccine", "0 to 1", ours=_RANGE),
    "omega": Parameter(0.001, "rate at which the vaccine wanes", "1/time", ours=_RANGE),
}
params = values_for(model, table)

# The paper gives no start. Ours has the total Lambda/mu, with most people not yet vaccinated.
initial = {"S": 0.02, "V": 0.014, "E": 0.0, "I": 0.001, "R": 0.0}

variants = {
    "model": Variant(model, params, initial),
    "printed": Variant(printed_system, params, initial),
}

# q is ours. K1, K2 and A are the paper's, from Section 3.6.
abbreviations = {"K1": "sigma + mu", "K2": "gamma + mu + epsilon", "q": "1 - xi", "A": "S + q*V"}

printed = {
    "(3.15)": "(sigma*beta*S_0 + (1 - xi)*V_0)/(N_0*(sigma + mu)*(gamma + mu))",
    "R0 of 3.6": "sigma*beta*(S_0 + (1 - xi)*V_0)/(N_0*K1*K2)",
    "L of 3.6": "sigma*E/(K1*K2) + I/K2",
    "(3.17)": " + ".join(f"{x} - {x}_e - {x}_e*log({x}/{x}_e)" for x in "SVEIR"),
}

# The captions give beta for Figures 4.1 and 4.2. The rest is our choice.
figures = {
    "4.1": params | {"beta": 0.5, "omega": 0},
    "4.2": params | {"beta": 1.0, "omega": 0},
    "4.3": params | {"beta": 0.5, "omega": 0.01},
}

cycle = params | {"beta": 12, "gamma": 0.01, "epsilon": 10, "xi": 0.5, "omega": 0.05}
# The printed system also has a cycle in which nobody dies of the disease.
_FAST = {"beta": 90, "sigma": 50, "gamma": 50}
MILD_CYCLE = params | _FAST | {"epsilon": 0, "p": 1, "xi": 0.68, "omega": 0.04}
