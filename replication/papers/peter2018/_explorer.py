"""The chapter's sliders and presets."""

from ... import Explorer, Preset, Slider, disease_free, evaluate, formula
from . import _model as paper

_RANGES = {
    "beta": (0, 1.5),
    "varphi": (0, 1),
    "delta1": (0, 1),
    "delta2": (0, 1),
    "alpha": (0, 1),
    "d": (0, 0.2),
    "rho": (0, 0.2),
}
_SHARES = {
    "s_0": "mu/(mu + varphi)",
    "v_0": "varphi*mu/((mu + varphi)*(mu + r))",
    "x_0": "r*v_0/mu",
}
_NAMES = paper.WEIGHTS | _SHARES | paper.abbreviations
_VACCINATED = evaluate(disease_free(paper.model), paper.params)

explorer = Explorer(
    paper.model,
    paper.bistable,
    _VACCINATED | {"I": 100},
    end=1500,
    sliders=[
        Slider("I", 1, 10_000, "infectious people at the start", "people", log=True),
        *(
            Slider(name, *ends, paper.table[name].meaning, paper.table[name].unit)
            for name, ends in _RANGES.items()
        ),
    ],
    presets=[
        Preset("Small outbreak dies out (our values)"),
        Preset("Large outbreak stays (our values)", initial={"I": 1000}),
        Preset("Deaths keep it going (our values)", paper.short_latency, {"I": 5000}),
        Preset("Vaccination backfires (our values)", paper.backfiring),
        Preset("Cases fade (Table 1, our start)", paper.params, paper.initial, end=150),
        Preset("Cases fade unvaccinated too", paper.params | {"varphi": 0}, paper.initial, end=150),
    ],
    shown=["E", "I"],
    r0_formula="beta*(w_S*s_0 + w_V*v_0 + w_R*x_0)/K",
    abbreviations={name: text for name, text in _NAMES.items() if name not in ("w_E", "N_0")},
    printed_r0=formula(paper.printed["Rv"], {"N_0": paper.abbreviations["N_0"]}),
    time_unit="years",
    r0_symbol="R_v",
)
