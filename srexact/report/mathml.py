"""LaTeX as MathML, which browsers typeset with no script and no download."""

import html
import re
from xml.etree.ElementTree import Element, tostring

from latex2mathml.converter import convert_to_element
from markupsafe import Markup

_OPENING, _CLOSING = set("([{⌈⌊"), set(")]}⌉⌋")
_FENCES = _OPENING | _CLOSING | set("|‖")
_BREAKS = set("=<>≤≥→⇒⟹⇔⟺+−,")
_LONG = 14  # symbols; a shorter formula is better left whole


def typeset(latex: str, *, display: bool = False) -> Markup:
    """One formula. Browsers never break a line inside ``<math>``, so a long inline one comes in pieces."""
    # latex2mathml leaves a lone \mathrm letter in italics, and sets \binom at display size everywhere.
    latex = re.sub(r"\\mathrm\s*(?:\{([A-Za-z])\}|\s([A-Za-z]))", r"\\text{\1\2}", latex)
    row = convert_to_element(latex, display="block" if display else "inline")[0]
    for node in row.iter():
        _mend(node)
    if display:
        return Markup(f'<math display="block">{tostring(row, encoding="unicode")}</math>')
    pieces = _pieces(row) if len("".join(row.itertext())) > _LONG else [list(row)]
    bodies = ("".join(tostring(node, encoding="unicode") for node in piece) for piece in pieces)
    return Markup("<wbr>".join(f"<math>{body}</math>" for body in bodies))


def _mend(node: Element) -> None:
    """Bring one node into MathML Core, the subset that every browser draws alike."""
    node.text = node.text and html.unescape(node.text)
    if node.tag == "mi" and node.text in _FENCES | {";", "/"}:
        node.tag = "mo"
    if node.tag != "mo":
        return
    if node.text in _FENCES and not {"stretchy", "minsize"} & node.attrib.keys():
        node.set("stretchy", "false")
    if node.text in ("/", "|"):
        node.attrib.update(lspace="0", rspace="0")
    if node.text and node.text.isascii() and node.text.isalpha():
        node.attrib.update(lspace="0.1em", rspace="0.1em")


def _pieces(row: Element) -> list[list[Element]]:
    """The row, cut after each relation, sum or comma that stands outside all brackets."""
    pieces: list[list[Element]] = [[]]
    depth = 0
    for node in row:
        pieces[-1].append(node)
        symbol = "".join((node[0] if node.tag in ("msup", "msub", "msubsup") else node).itertext())
        depth += (symbol in _OPENING) - (symbol in _CLOSING)
        if node.tag == "mo" and depth == 0 and symbol in _BREAKS and len(pieces[-1]) > 1:
            node.set("form", "infix")
            pieces.append([])
    return [piece for piece in pieces if piece]
