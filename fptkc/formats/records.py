"""Lines that are a keyword and then small integers, as in .nnf, .vtree and .td files."""

from collections.abc import Iterator

from fptkc.budget import Budget
from fptkc.files import Text
from fptkc.files.text import excerpt
from fptkc.formats.numbers import is_integer

Line = tuple[int, str, list[int]]
"""The number of a line, its keyword in lower case ("" if it has none), and its integers."""

_BLOCK = 1 << 17


def records(text: Text, budget: Budget) -> Iterator[Line]:
    """The lines that are neither blank nor comments."""
    content, start, line = text.content, 0, 0
    while start < len(content):
        budget.report("reading", start / len(content))
        end = content.find("\n", start + _BLOCK) + 1 or len(content)
        for source in content[start:end].lower().removesuffix("\n").split("\n"):
            line += 1
            words = source.split()
            if not words or words[0][0] in "c%#":
                continue
            keyword = words.pop(0) if words[0][0].isalpha() else ""
            if keyword in ("p", "s") and words:  # PACE's headers, such as `p tw`.
                keyword += " " + words.pop(0)
            try:
                # Python would take 1_0 for ten.
                if "_" in source:
                    raise ValueError
                numbers = list(map(int, words))
            except ValueError:
                wrong = next((word for word in words if not is_integer(word)), max(words, key=len))
                raise text.error(line, f"expected a small integer, not {excerpt(wrong)}") from None
            yield line, keyword, numbers
        start = end
