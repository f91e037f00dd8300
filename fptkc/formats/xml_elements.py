"""XML as a tree of elements that know their lines."""

import re
from collections.abc import Collection, Sequence
from xml.parsers import expat

from fptkc import limits
from fptkc.budget import Budget
from fptkc.errors import InputError
from fptkc.files.compression import BLOCK
from fptkc.files.text import Text, excerpt

_COMMENT = r"<!--.*?(?:-->|\Z)"
_CDATA = r"<!\[CDATA\[(?P<data>.*?)(?:]]>|\Z)"
_ENTITY = r"<!ENTITY\b|&(?!(?:amp|lt|gt|quot|apos);)[^\s#&;<>\"']++;"


class Element:
    """A `tag` on a `line` of the `text`, with its attributes, children and character `data`.

    The tag and the names of the attributes are in lower case. The data is stripped.
    """

    __slots__ = ("attributes", "children", "data", "line", "tag", "text")

    def __init__(self, tag: str, attributes: dict[str, str], text: Text, line: int) -> None:
        self.tag, self.attributes, self.text, self.line = tag, attributes, text, line
        self.children: list[Element] = []
        self.data = ""

    def __getitem__(self, attribute: str) -> str:
        if not (value := self.attributes.get(attribute, "").strip()):
            raise self.error(f'<{self.tag}> needs {attribute}="..."')
        return value

    @property
    def place(self) -> str:
        """`FILE:LINE`."""
        return self.text.place(self.line)

    def error(self, cause: str) -> InputError:
        """The error to raise for a fault in this element."""
        return self.text.error(self.line, cause)

    def require_children(self, *numbers: int) -> None:
        """Refuse another number of children than these. If none is given, one or more will do."""
        if not (len(self.children) in numbers if numbers else self.children):
            wanted = " or ".join(map(str, numbers)) or "1 or more"
            raise self.error(
                f"<{self.tag}> holds {len(self.children)} elements, but takes {wanted}"
            )

    def truth(self, attribute: str = "value") -> bool:
        """The value of a Boolean attribute."""
        if (value := self[attribute].lower()) not in ("true", "false", "1", "0"):
            raise self.error(f"{excerpt(value)} is neither true nor false")
        return value in ("true", "1")


def parse(
    text: Text, budget: Budget, documentation: Sequence[str], with_data: Collection[str] = ()
) -> Element:
    """The root element, without the `documentation` elements, of which the first is for prose.

    Character data is refused, except in those and in the elements `with_data`.
    """
    budget.afford(4 * len(text.content))
    content = _without_prose(text, documentation[0])
    start = len(content) - len(content.lstrip())
    skipped, parser = content.count("\n", 0, start), expat.ParserCreate()
    stack = [Element("", {}, text, 1)]
    pieces: list[list[str] | None] = [[]]  # the data of each open element; None in documentation

    def begin(tag: str, attributes: dict[str, str]) -> None:
        budget.check()
        named = {key.lower(): value for key, value in attributes.items()}
        element = Element(tag.lower(), named, text, skipped + parser.CurrentLineNumber)
        limits.require(len(stack), limits.NESTING, "elements open at once", element.place)
        is_kept = len(stack) == 1 or (pieces[-1] is not None and element.tag not in documentation)
        if is_kept:
            stack[-1].children.append(element)
        stack.append(element)
        pieces.append([] if is_kept else None)

    def characters(data: str) -> None:
        if pieces[-1] is not None and stack[-1].tag in with_data:
            pieces[-1].append(data)
        elif pieces[-1] is not None and data.strip():
            cause = f"the text {excerpt(data.strip())} has no meaning in <{stack[-1].tag}>"
            line = skipped + parser.CurrentLineNumber
            raise text.error(line, f"{cause}; put it in a <{documentation[0]}>")

    def end(_: str) -> None:
        stack.pop().data = "".join(pieces.pop() or ()).strip()

    parser.StartElementHandler, parser.EndElementHandler = begin, end
    parser.CharacterDataHandler = characters
    try:
        for offset in range(start, len(content), BLOCK):
            budget.check()
            parser.Parse(content[offset : offset + BLOCK].encode(errors="replace").decode())
        parser.Parse("", True)
    except expat.ExpatError as error:
        cause = f"this is not well-formed XML: {expat.ErrorString(error.code)}"
        if len(stack) > 1:
            cause += f"; <{stack[-1].tag}> of line {stack[-1].line} is still open"
        raise text.error(skipped + error.lineno, cause) from None
    return stack[0].children[0]


def _without_prose(text: Text, tag: str) -> str:
    """Tidying turns such signs as ≤ and — into markup, so the parser is not shown any prose.

    Every line keeps its number.
    """

    def replace(found: re.Match[str]) -> str:
        if found["data"] is None:
            return "\n" * found[0].count("\n")
        return found["data"].replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")

    prose = rf"(?is){_COMMENT}|{_CDATA}|<{tag}>(?>(?!</|<{tag}>|<!|/>).)*+</{tag}>"
    content = re.sub(prose, replace, text.content).replace("<=", "&lt;=")
    if entity := re.search(_ENTITY, content):
        cause = (
            f"XML entities are not read; write out the text that {excerpt(entity[0])} stands for"
        )
        raise text.error(content.count("\n", 0, entity.start()) + 1, cause)
    return content
