"""The paper's system, table and formulas, as we read them, and the values of our examples."""

from ... import Flow, Model
from .._records import Parameter, Variant, values_for

model = Model(
    flows=[
        Flow(None, "S", "Lambda"),
        Flow("S", "V", "varphi*S"),
        Flow("S", "E", "alpha*lambda*S", infection=True),
        Flow("S", "I", "(1 - alpha)*lambda*S", infection=True),
        Flow("V", "E", "(1 - phi)*lambda*V", infection=True),
        Flow("R", "E", "alpha1*delta2*lambda*R", infection=True),
        Flow("R", "I", "(1 - alpha1)*delta2*lambda*R", infection=True),
        Flow("E", "I", "(omega + delta1*lambda)*E"),
        Flow("I", "R", "rho*I"),
        Flow("V", "R", "r*V"),
        Flow("I", None, "d*I"),
        *(Flow(name, None, f"mu*{name}") for name in "SVEIR"),
    ],
    infected=["E", "I"],
    where={"lambda": "beta*I/N", "N": "S + V + E + I + R"},
)

# Our copy's symbols are blurred, so each value is placed by its row's description.
table = {
    "Lambda": Parameter(200, "recruitment", "people/year"),
    "varphi": Parameter(0.7, "vaccination rate", "1/year"),
    "mu": Parameter(0.00875, "natural death rate", "1/year"),
    "phi": Parameter(0.02, "effectiveness of the vaccine", "0 to 1"),
    "d": Parameter(0.125, "death rate from the disease", "1/year"),
    "beta": Parameter(0.09091, "transmission rate", "1/year"),
    "omega": Parameter(0.0013, "rate of becoming infectious", "1/year"),
    "alpha1": Parameter(0.14, "share of reinfections that are latent", "0 to 1"),
    "alpha": Parameter(0.2, "share of first infections that are latent", "0 to 1"),
    "delta2": Parameter(0.2, "relative risk of the recovered", "0 to 1"),
    "delta1": Parameter(0.045, "relative risk of the exposed", "0 to 1"),
    "r": Parameter(0.14286, "rate from vaccinated to recovered", "1/year"),
    "rho": Parameter(0.003, "recovery rate", "1/year"),
}
params = values_for(model, table)

abbreviations = {
    "K": "mu + rho + d",
    "c0": "(1 - alpha)*mu + omega",
    "c1": "((1 - alpha1)*mu + omega)*delta2*r + (1 - phi)*omega*mu",
    "N_0": "Lambda/mu",
}

# We close the brackets that our copy leaves open.
printed = {
    "Rv": (
        "beta*Lambda*(mu*(mu + r)*c0 + varphi*c1)/(mu*N_0*(mu + r)*(mu + omega)*(mu + varphi)*K)"
    ),
    "Rv/R0": "(mu*(mu + r)*c0 + varphi*c1)/((mu + r)*(mu + varphi)*c0)",
    "det": (
        "beta*Lambda*(mu*(mu + r)*c0 + varphi*c1) - mu*N_0*(mu + r)*(mu + omega)*(mu + varphi)*K"
    ),
    "varphi_c": "(mu**2*N_0*(mu + r)*(mu + omega)*K - beta*Lambda*mu*(mu + r)*c0)/(beta*Lambda*"
    "(((1 - alpha1)*mu + omega)*delta2*varphi*r + (1 - phi)*omega*mu)"
    " - mu*N_0*(mu + r)*(mu + omega)*K)",
    "lambda": "0.096",
}

# The rest is ours. The paper gives no start.
initial = {"S": 1000.0, "V": 0.0, "E": 0.0, "I": 50.0, "R": 0.0}
bistable = params | {"beta": 0.7, "delta1": 0.5}
short_latency = params | {"beta": 0.5, "omega": 36.5}
backfiring = params | {"beta": 0.9, "alpha": 1.0}

variants = {"model": Variant(model, params, initial)}

# A class's weight is its relative risk, times the gain in its chance of becoming infectious.
WEIGHTS = {
    "q": "omega/(mu + omega)",
    "w_S": "1 - alpha + alpha*q",
    "w_V": "(1 - phi)*q",
    "w_E": "delta1*(1 - q)",
    "w_R": "delta2*(1 - alpha1 + alpha1*q)",
}
