"""LaTeX as MathML, which a browser shows without a script."""

import html
import re
from collections.abc import Callable
from xml.etree.ElementTree import Element, tostring

from latex2mathml.converter import convert_to_element

_LONG = 30  # characters of LaTeX: a shorter formula fits any phone
_RELATIONS = set("=≈∝≤≥<>→←")
_OPENING, _CLOSING = set("([{"), set(")]}")
_RESPELT = {  # what the converter does not know, or spaces badly
    r"\\arg\s*\\(max|min)": r"\\operatorname{arg\1}",
    r"(\\(log|ln|exp)(_\{\w+\}|_\w)?)(?![a-zA-Z_^])(?!\s*([(]|\\[Bb]ig|\\left))": r"\1\\,",
    r"(?<=[\w})])\s+(?=\\(log|ln|exp)\b)": r"\\,",
    r"(?<=\d)\{,\}(?=\d)": r"\\text{,}",
    r"\\(begin|end)\{(equation|gather)\*?\}": "",
    r"\\(begin|end)\{align(ed)?\}": r"\\\1{align*}",
}


def mathml(latex: str, displayed: bool) -> str:
    """Browsers do not break a formula across lines, so a long one is written in pieces."""
    respelt = latex
    for pattern, replacement in _RESPELT.items():
        respelt = re.sub(pattern, replacement, respelt)
    try:
        terms = list(convert_to_element(respelt, display="block" if displayed else "inline")[0])
    except Exception:  # the converter's errors share no base class
        return f"<code>{html.escape(latex)}</code>"
    for element in (element for term in terms for element in term.iter()):
        element.text = html.unescape(element.text or "")
        element.tag = "mn" if element.text == "∞" else element.tag
    for before, term in zip([None, *terms], terms):
        if _is_break(term) or term.text == "−":
            is_sign = term.text in ("+", "−") and (before is None or before.text in _RELATIONS | _OPENING)
            term.set("form", "prefix" if is_sign else "infix")
    equations = [
        "<wbr>".join(
            _math(piece, displayed) for piece in _cut(equation, lambda term: len(latex) > _LONG and _is_break(term))
        )
        for equation in _cut(terms, lambda term: term.tag == "mspace" and term.get("width") in ("1em", "2em"))
    ]
    if not displayed:
        return "<wbr>".join(equations)
    return f'<span class="formula" tabindex="0"><span>{"</span><span>".join(equations)}</span></span>'


def _is_break(term: Element) -> bool:
    return term.tag == "mo" and term.text in _RELATIONS | {"+"}


def _cut(terms: list[Element], before: Callable[[Element], bool]) -> list[list[Element]]:
    """Never inside brackets."""
    pieces: list[list[Element]] = []
    depth = 0
    for term in terms:
        if not pieces or (not depth and before(term)):
            pieces.append([])
        pieces[-1].append(term)
        sign = term[0].text if term.tag in ("msub", "msup", "msubsup") else term.text
        depth += (sign in _OPENING) - (sign in _CLOSING)
    return pieces


def _math(terms: list[Element], displayed: bool) -> str:
    element = Element("math", {"displaystyle": "true"} if displayed else {})
    element.extend(terms)
    return tostring(element, encoding="unicode")
