"""An explorer as HTML that carries its own scripts, styles and static figure."""

import json
import re
from base64 import b64encode
from dataclasses import asdict
from functools import cache
from html import escape
from importlib.resources import files
from typing import Any

from IPython.display import display

from .._model.errors import ModelError
from ..plots import colours
from . import still
from .controls import Preset
from .description import Description, curves, setting
from .javascript import program
from .markup import controls
from .reproduction import SENTENCES, derive, sentences

# Each after those that it imports.
_MODULES = (
    "linear",
    "rosenbrock",
    "schedule",
    "integrate",
    "solve",
    "reproduction",
    "format",
    "chart",
    "slider",
    "explorer",
)


def show_page(explorer: Description) -> None:
    """Show the explorer as the output of a cell of the site."""
    display({"text/html": fragment(explorer), "text/plain": repr(explorer)}, raw=True)


def document(explorer: Description) -> str:
    """A whole page, in the reader's light or dark scheme."""
    return f"""<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<title>Model explorer</title>
<link rel="icon" href="data:,">
<script>
if (matchMedia("(prefers-color-scheme: dark)").matches) {{
  document.documentElement.dataset.theme = "dark";
}}
</script>
</head>
<body style="max-width: 60rem; margin: auto; padding: 0 0.5rem">
{fragment(explorer)}
</body>
</html>
"""


def fragment(explorer: Description) -> str:
    """One element. Several can share a page, since none has an id or a global name."""
    reproduction = derive(explorer)
    columns, drawn = list(explorer.initial), curves(explorer)
    palette = colours(drawn)
    spec = {
        "parameters": list(explorer.params),
        "columns": columns,
        "curves": list(drawn),
        "sums": [[columns.index(name) for name in parts] for parts in drawn.values()],
        "colours": list(palette.values()),
        "sliders": [asdict(slider) for slider in explorer.sliders or ()],
        "start": _setting(explorer, None),
        "presets": [_setting(explorer, preset) for preset in explorer.presets],
        "sentences": sentences(explorer) | {"unavailable": reproduction.problem},
    }
    # Without "<", no text can end the script.
    data = json.dumps(spec).replace("<", r"\u003c")
    html = f"""<div class="explorer mathjax_ignore tex2jax_ignore">
<style>{_asset("uplot/uPlot.min.css")}\n{_asset("explorer.css")}</style>
{controls(explorer, reproduction, palette)}
{_still(explorer)}
<script>(() => {{
"use strict";
{scripts()}
mount(document.currentScript.parentElement, {program(explorer, reproduction)}, {data});
}})();</script>
</div>"""
    # Character references keep the text right even if it is saved in another encoding.
    return html.encode("ascii", "xmlcharrefreplace").decode()


@cache
def scripts() -> str:
    """uPlot and our modules as one classic script, since a module cannot load from file://."""
    ours = "\n".join(_asset(f"{name}.js") for name in _MODULES)
    ours = re.sub(r"^import .*\n|^export ", "", ours, flags=re.MULTILINE)
    uplot = f"/*\n{_asset('uplot/LICENSE')}*/\n{_asset('uplot/uPlot.iife.min.js')}"
    # uPlot fails on a language such as "C", which WebKit can report. We format all numbers anyway.
    script = f'const navigator = {{ language: "en" }};\n{uplot}\n{ours}'
    return re.sub(r"[^\x00-\x7f]", lambda letter: json.dumps(letter[0])[1:-1], script)


def _asset(name: str) -> str:
    return (files(__package__) / "web" / name).read_text(encoding="utf-8")


def _setting(explorer: Description, preset: Preset | None) -> dict[str, Any]:
    values, end = setting(explorer, preset)
    return {"values": list(values.values()), "end": end}


def _still(explorer: Description) -> str:
    try:
        picture = b64encode(still.png(still.draw(explorer))).decode()
    except ModelError as error:
        return f'<p class="explorer-still">{SENTENCES["unsolved"]} {escape(str(error))}</p>'
    return (
        f'<figure class="explorer-still"><img src="data:image/png;base64,{picture}" width="620" '
        f'alt="{escape(still.alt(explorer))}"><figcaption>{escape(still.caption(explorer))}'
        "</figcaption></figure>"
    )
