"""Markdown with mathematics, as HTML that needs no script or network and is safe whoever wrote the text."""

import functools
import html
import re
from collections.abc import Mapping, Sequence
from typing import Any
from urllib.parse import unquote
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element
from markdown_it import MarkdownIt
from markdown_it.token import Token
from markupsafe import Markup, escape
from mdit_py_plugins.amsmath import amsmath_plugin
from mdit_py_plugins.dollarmath import dollarmath_plugin

from autograder.checks.notebook.labels import OURS, Cell

_PICTURE = re.compile(r"data:image/(png|jpeg|gif|webp);base64,[A-Za-z0-9+/=]+")
# Macros can expand without limit, and the others would hide some of what was written.
_SHOWN_AS_TYPED = re.compile(r"\\(def|let|(re)?new[a-z]+|Declare[A-Za-z]+|[hv]?phantom)(?![A-Za-z])|(?<!\\)%")
_LONGEST_FORMULA = 4000
_MATH_TAGS = re.compile(
    r"math|m(row|i|n|o|text|space|frac|sqrt|root|style|sub|sup|subsup|under|over|underover|t[rd]|table)"
)
_MATH_ATTRIBUTES = re.compile(
    r"display|displaystyle|mathvariant|stretchy|fence|form|accent|accentunder|movablelimits|largeop|columnalign"
)
_MATH_LENGTHS = re.compile(r"width|linethickness|minsize|maxsize")


def render(text: str, pictures: Mapping[str, str] | None = None) -> Markup:
    """HTML and links stay text. `pictures` are data: addresses by name; any the text does not place follow it."""
    context: dict[str, Any] = {"pictures": pictures or {}, "placed": set()}
    body = Markup(_parser().render(text, context))
    rest = [(name, address) for name, address in context["pictures"].items() if address not in context["placed"]]
    return body + Markup("").join(Markup("<p>{}</p>").format(_picture(address, name)) for name, address in rest)


def render_line(text: str) -> Markup:
    return Markup(_parser().renderInline(text, {"pictures": {}, "placed": set()}))


def render_cell(cell: Cell) -> Markup:
    """A Markdown cell with its attachments, or a code cell with what it drew."""
    if cell["cell_type"] == "code":
        return Markup("<pre>{}</pre>").format(cell["source"]) + render("", pictures_of(cell))
    return render(_as_written(cell["source"]), pictures_of(cell))


def render_elsewhere(cell: Cell) -> Markup:
    """What the student wrote away from every question, which is kept with the nearest answer."""
    text = elsewhere_in(cell)
    return render(_as_written(text), {name: p for name, p in _all_pictures(cell).items() if _places(text, name)})


def elsewhere_in(cell: Cell) -> str:
    return cell.get("metadata", {}).get(OURS, {}).get("elsewhere", "")


def pictures_of(cell: Cell) -> dict[str, str]:
    """A cell's attached and drawn pictures, as data: addresses by name, but for those that belong elsewhere."""
    return {
        name: address
        for name, address in _all_pictures(cell).items()
        if _places(cell["source"], name) or not _places(elsewhere_in(cell), name)
    }


def _places(text: str, name: str) -> bool:
    return bool(re.search(rf"attachment:{re.escape(name)}(?![^)\s])", text))


def _as_written(text: str) -> str:
    """Repair puts a space after "<" for the formgrader's sake, which would misspell <unk> and </s>."""
    return re.sub(r"< (/?\w+/?>)", r"<\1", text)


def _all_pictures(cell: Cell) -> dict[str, str]:
    drawn = {f"plot {number}": output.get("data", {}) for number, output in enumerate(cell.get("outputs", []), 1)}
    return {
        name: address
        for name, bundle in {**cell.get("attachments", {}), **drawn}.items()
        for kind, data in bundle.items()
        if kind.startswith("image/")
        and _PICTURE.fullmatch(address := f"data:{kind};base64,{''.join(''.join(data).split())}")
    }


@functools.cache
def _parser() -> MarkdownIt:
    parser = MarkdownIt("commonmark", {"html": False}).enable(["table", "strikethrough"])
    parser.disable(["link", "autolink", "reference"])
    parser.use(dollarmath_plugin, allow_labels=False, allow_digits=False, double_inline=True, renderer=_formula)
    parser.use(amsmath_plugin, renderer=lambda latex: _formula(latex, {"display_mode": True}))
    parser.add_render_rule("image", _image)
    return parser


def _image(renderer: object, tokens: Sequence[Token], position: int, options: object, context: dict[str, Any]) -> str:
    source, description = str(tokens[position].attrs["src"]), tokens[position].content
    name = source.removeprefix("attachment:")
    address = context["pictures"].get(name) or context["pictures"].get(unquote(name)) or source
    if not _PICTURE.fullmatch(address):
        return html.escape(f"[picture not included: {' '.join(filter(None, [description, unquote(name)[:200]]))}]")
    context["placed"].add(address)
    return str(_picture(address, description))


def _picture(address: str, description: str) -> Markup:
    return Markup('<img alt="{}" src="{}">').format(description, address)


def _formula(latex: str, options: dict[str, Any]) -> str:
    as_typed = f"<code>{escape(latex)}</code>"
    if len(latex) > _LONGEST_FORMULA or _SHOWN_AS_TYPED.search(latex):
        return as_typed
    latex = re.sub(r"\\(begin|end)\{(equation|gather)\*?\}", "", latex)
    latex = re.sub(r"\\(begin|end)\{align(ed)?\}", r"\\\1{align*}", latex)
    try:
        return _mathml(convert_to_element(latex, display="block" if options["display_mode"] else "inline"))
    except Exception:  # the converter's errors share no base class
        return as_typed


def _mathml(element: Element) -> str:
    r"""The converter's own writer lets \text{<b>}, \href and \style through, so only known parts are written here."""
    tag = element.tag if _MATH_TAGS.fullmatch(element.tag) else "mrow"
    attributes = "".join(
        f' {name}="{value}"'
        for name, value in element.attrib.items()
        if (_MATH_ATTRIBUTES.fullmatch(name) and re.fullmatch(r"[a-z -]+", value))
        or (_MATH_LENGTHS.fullmatch(name) and re.fullmatch(r"\d(\.\d+)?(em)?", value))
    )
    text = html.escape(html.unescape(element.text or ""))
    if text and tag == "mrow":
        text = f"<mtext>{text}</mtext>"
    return f"<{tag}{attributes}>{text}{''.join(map(_mathml, element))}</{tag}>"
