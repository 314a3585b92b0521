"""Opening an SBML file, and refusing what a compartmental model cannot express."""

import codecs
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.parsers import expat

from ..._model.errors import ModelError

_MOST_BYTES = 5_000_000
_DEEPEST = 150  # libsbml reads by recursion, and far deeper XML would crash it
_LARGEST_FORMULA = 20_000  # elements; so would a far longer sum, which it nests term by term


def open_document(source: str | os.PathLike[str]) -> Any:
    import libsbml

    is_text = isinstance(source, str) and source.lstrip().startswith("<")
    content = str(source).encode() if is_text else _content(source)
    if len(content) > _MOST_BYTES:
        raise ModelError(f"The SBML is over the size limit of {_MOST_BYTES // 10**6} MB.")
    text = re.sub(r"^\s*<\?xml.*?\?>", "", str(source) if is_text else _decoded(content))
    _check_xml(text)
    document = libsbml.readSBMLFromString(f'<?xml version="1.0" encoding="UTF-8"?>{text}')
    for error in map(document.getError, range(document.getNumErrors())):
        message = " ".join(error.getMessage().split())
        is_about_a_drawing = re.search("package '(layout|render)", message)
        if (error.isError() or error.isFatal()) and not is_about_a_drawing:
            raise ModelError(f"The SBML is not valid at line {error.getLine()}: {message:.400}")
    if document.getModel() is None:
        raise ModelError("The SBML holds no model.")
    if feature := next(_unsupported(document), None):
        raise unreadable(feature)
    return document


def unreadable(feature: str, mend: str = "") -> ModelError:
    """The error for something that SBML allows and a `Model` cannot hold."""
    return ModelError(f"`from_sbml` cannot read {feature}. {mend}".strip())


def _content(path: Any) -> bytes:
    if not isinstance(path, str | os.PathLike):
        raise ModelError(f"Give the path of an SBML file, or its text, not {path!r:.80}.")
    try:
        with Path(path).expanduser().open("rb") as file:
            return file.read(_MOST_BYTES + 1)
    except OSError as error:
        raise ModelError(f"Cannot open {str(path)!r:.200}: {error.strerror}.") from None


def _decoded(content: bytes) -> str:
    if content.startswith((b"PK\x03\x04", b"\x1f\x8b")):
        raise ModelError("The file is an archive. Unpack it, and give the SBML file inside.")
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']([\w-]+)", content)
    encoding = declared[1].decode() if declared else "utf-8-sig"
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    try:
        # Ids are ASCII, so a stray byte can spoil only a name or a note.
        return content.decode(encoding, errors="replace")
    except LookupError:
        raise ModelError(f"The file declares the unknown encoding {encoding!r}.") from None


def _check_xml(text: str) -> None:
    open_tags: list[str] = []
    in_formula = 0

    def start(tag: str, attributes: Any) -> None:
        nonlocal in_formula
        if not open_tags and tag.rpartition(":")[2] != "sbml":
            raise ModelError(f"The file is not SBML: it starts with <{tag}>, not <sbml>.")
        open_tags.append(tag.rpartition(":")[2])
        # Level 1 writes a formula as text.
        in_formula = in_formula + 1 if "math" in open_tags else len(attributes.get("formula", ""))
        if in_formula > _LARGEST_FORMULA:
            raise ModelError(f"A formula is over the size limit of {_LARGEST_FORMULA:,} parts.")
        if len(open_tags) > _DEEPEST:
            raise ModelError(f"The SBML is nested beyond the size limit of {_DEEPEST} levels.")

    def entity(*_: Any) -> None:
        raise unreadable("XML that declares entities")

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EntityDeclHandler = start, entity
    parser.EndElementHandler = lambda tag: open_tags.pop()
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        raise ModelError(f"The file is not SBML, or is cut short: {error}.") from None


def _unsupported(document: Any) -> Iterator[str]:
    sbml = document.getModel()
    for plugin in map(document.getPlugin, range(document.getNumPlugins())):
        package = plugin.getPackageName()
        if package not in ("layout", "render", "groups", "l3v2extendedmath"):
            yield f"the SBML package {package!r}"
    if any(rule.isAlgebraic() for rule in sbml.getListOfRules()):
        yield "an algebraic rule"
    if sbml.getNumConstraints():
        yield "a constraint"
    if any(each.isSetConversionFactor() for each in (sbml, *sbml.getListOfSpecies())):
        yield "a conversion factor"
    for reaction in sbml.getListOfReactions():
        if reaction.getFast():
            yield f"the fast reaction {reaction.getId()!r}"
        if not reaction.isSetKineticLaw():
            yield f"the reaction {reaction.getId()!r}, which has no kinetic law"
        ends = (*reaction.getListOfReactants(), *reaction.getListOfProducts())
        if any(end.isSetStoichiometryMath() for end in ends):
            yield f"the formula for a stoichiometry in the reaction {reaction.getId()!r}"
