"""Tell a format by content on the way in and by extension on the way out.

A few lines of free text, the titles, may stand above a DIMACS header or OPB's first statement.
Only the module of the format at hand is imported. Each has `read(text, budget)`. A package has it
in its `reader`, and if the format can be written, `write(theory)` in its `writer`.
"""

import os
import re
from importlib import import_module
from typing import Any

from fptkc.budget import Budget
from fptkc.constraints.theory import Theory
from fptkc.errors import InputError
from fptkc.files import Text, read_text, write_text
from fptkc.files.compression import SUFFIXES
from fptkc.files.text import excerpt

# A .cons statement about a variable called c may be passed over here. That does no harm, since
# what follows it is .cons as well, and none of the openings below is a .cons statement.
_COMMENTS = re.compile(r"(?>\s*+(?:[cC%]|#(?!variable= *\d+\s+#constraint=)).*+)*+\s*+")
_OPENINGS = (
    ("gr", r"p[ \t]+(?:tw|td|edge)[ \t]+\d"),
    ("dimacs", r"p[ \t]+(?!(?:x?or|and)\b)[a-z]+\+?[ \t]+[+-]?\d"),
    ("td", r"s[ \t]+td[ \t]+\d"),
    ("vtree", r"vtree[ \t]+\d"),
    ("eadt", r"eadt[ \t]+\d"),
    ("obdd_and", r"obdd-and[ \t]+\d"),
    ("nnf", r"nnf[ \t]+\d|[oatf][ \t]+\d+[ \t]+0[ \t]*$"),
    ("opb", r"\*|#variable=|(?:min|max|soft) *:|[+-]? *\d[\d\s+~*x-]*+(?:[<>!]?=|[<>])[^;\n#]*;"),
    ("alist", r"\d+[ \t]+0*[1-9]\d*[ \t]*(?:#.*)?(?>\s*+[c%#].*+)*+\n\s*\d+[ \t]+\d+[ \t]*(?:#|$)"),
    # Lines of DIMACS with no header before them: its reader can say what is missing.
    ("dimacs", r"p[ \t]*[a-z]*[cdk]nf\+?[ \t]+\d|p[ \t]+cnf\b|w[ \t]+-?\d+[ \t]+[-\d.e \t]+$"),
    ("dimacs", r"(?:(?:[xhk]|vp)[ \t]*)?(?>-?\d+[ \t]+)++0[ \t]*$"),
)
_QUOTED = r'"(?>[^"\\\n]|\\.)*+"'
# A reification, or a constraint over names. It may have a label, and ends in `;`, which no .cons
# statement does.
_NAMED_OPB = (
    rf"(?>\s*+#.*+)*+\s*+(?:(?>{_QUOTED}|[\w \t\[\].,:@~-])++(?:==>|<==)[^;#]*+"
    rf"|(?>{_QUOTED}|[\w\s\[\].,:@+~*-])++[<>!=]=?[-+\d.e\s]++);"
)
_ONLY_IN_CONS = r"(?im)[|&^({]|->|\b(?:true|false|not|mod)\b|^[ \t]*(?:vars|weight|show|let) +\w"
_ENTRIES = r'(?i)(?<![^\s,;"\[])(?:(?:[01]\.?0*+|\.++|true|false)(?:[\s,;"\[\]]++|$)){3}|Z\(2\)'
_UVL_OPENINGS = ("features", "namespace", "imports", "include", "//", "/*")
_UVL_SECTION = (
    r"(?>\s*+(?://.*+|/\*(?s:.*?)\*/))*+\s*+"
    r'(?:(?:features|imports|include)[ \t]*+(?:$|/[/*])|namespace[ \t]+(?!(?:and|x?or|in)\b)[\w"])'
)
_DEM_OPENINGS = ("error", "detector", "logical_observable", "shift_detectors", "repeat")
_DEM = (
    r"(?:error|(?:shift_)?detectors?)(?:\[.*?\])?\(|\w+(?:\[.*?\])?[ \t]+[dl]?\d+[ \t]*(?:[{#\n]|$)"
)
_XML_ROOTS = {
    "opsa-mef": "openpsa",
    "open-psa": "openpsa",
    "featuremodel": "featureide",
    "extendedfeaturemodel": "featureide",
}
_UAI = r"(?i)(?:markov|bayes)(?:\s++[0-9]++(?:\s++[0-9]|\s*\Z)|\s*\n\s*[0-9])"
_BIF = (
    r"(?i)(?>\s*+(?://.*+|/\*(?s:.*?)\*/))*+\s*+"
    r'(?:network\b|variable\b)(?!\s+(?:not\s+)?in\b)\s*+(?:"[^"\n]*"|[\w. -]*+)\s*+{'
)
_OPENING = 1 << 20
_TOP = 1 << 16
_NOT_CONSTRAINTS = {
    "nnf": "a circuit (.nnf), not a system of constraints; `fptkc count` and the queries take it",
    "eadt": "an affine decision tree, not a system of constraints; `fptkc count` takes it",
    "obdd_and": "a decision diagram, not a system of constraints; `fptkc count` takes it",
    "gr": "a graph (.gr), not a system of constraints; `fptkc decompose` takes it",
    "td": "a tree decomposition (.td), not a system of constraints; pass it with --td",
    "vtree": "a vtree, not a system of constraints; name the system or its circuit",
}
_CHOICES = {
    "top": (("openpsa",), "an Open-PSA fault tree"),
    "mission_time": (("openpsa",), "an Open-PSA fault tree"),
    "also": (("openpsa",), "an Open-PSA fault tree"),
    "evidence": (("uai", "bif"), "a network in UAI or BIF"),
    "generator": (("matrix", "alist"), "a 0/1 matrix or an alist"),
    "transpose": (("matrix", "alist"), "a 0/1 matrix or an alist"),
}
_PACKAGES = ("cons", "dimacs", "opb", "openpsa", "uvl")
_EXTENSIONS = {".cons": "cons", ".cnf": "dimacs", ".dimacs": "dimacs", ".opb": "opb"}

_MOST_TITLES = 3
_HEADER = r"p[ \t]*[a-z]*[cdk]nf\+?[ \t]+\d+[ \t]+\d"
# A line that may be a clause or a directive is no title, since skipping it could change the count.
_DATA = r"(?:[a-z]|vp)[ \t]*[-+]?\d|p[ \t]|.*[ \t]0$|(?:show|ind|weight)[ \t]+-?\d"
_OPB_STATEMENT = (
    r"(?:min|max) *:.*;"
    r"|(?>@\S++[ \t]++)*+(?:[+-]? *\d+[ \t*]*~?x\d|(?>~?x\d++[ \t]*+)++(?:==>|<==))[^#]*;"
)
_OPB_DATA = r'[+*~"<>|&]|:\s*$|(?<!\w)x\d|^-|^\d+ *\w+\s*$|^(?:min|max|vars|let|show)\b'


def detect(text: Text) -> str:
    """The name of the format: that of its reader's module, or a key of `_NOT_CONSTRAINTS`."""
    if text.binary is not None:
        return "matrix"
    start = _body_start(text)
    if text.content.startswith("p cnf", start):
        return "dimacs"
    end = start + _OPENING
    opening = text.content[start:end]
    lowered = opening.lower()
    if opening.startswith("<") and (root := re.search(f"<({'|'.join(_XML_ROOTS)})", lowered)):
        return _XML_ROOTS[root[1]]
    if lowered.startswith(("markov", "bayes")) and re.match(_UAI, opening):
        return "uai"
    if lowered.startswith(("network", "variable", "//", "/*")) and re.match(_BIF, opening):
        return "bif"
    if lowered.startswith(_DEM_OPENINGS) and re.match(_DEM, lowered) and not _is_named_cons(text):
        return "dem"
    kind = "cons"
    # Most .cons files open with a longer word, so the patterns need not be compiled.
    if not opening[:4].isalpha() or lowered.startswith(("vtre", "soft", "pcnf", "eadt", "obdd")):
        flags = re.IGNORECASE | re.MULTILINE | re.ASCII
        kind = next((kind for kind, form in _OPENINGS if re.match(form, opening, flags)), kind)
    may_have_header = kind in ("cons", "opb") and any(x in lowered for x in ("cnf", "dnf", "knf"))
    if may_have_header and _has_header_below(opening):
        return "dimacs"
    if kind == "cons" and lowered.startswith(_UVL_OPENINGS) and _is_uvl(opening, text):
        return "uvl"
    if kind in ("cons", "alist", "dimacs") and _may_be_matrix(text, start):
        from fptkc.formats.matrix import is_matrix

        if is_matrix(text.content[:end]):
            return "matrix"
    # A constraint that opens with the letter c has been passed over as a comment.
    may_be_opb = kind == "cons" and (text.content.find(";", 0, end) >= 0 or "#variable=" in opening)
    if may_be_opb and (_above_opb(text.content[:end]) or _is_named_opb(text.content[:_OPENING])):
        return "opb"
    return kind


def _is_uvl(opening: str, text: Text) -> bool:
    """Whether a section of UVL opens the text. A file named .cons must also indent a feature."""
    if not _is_named_cons(text):
        return bool(re.match(_UVL_SECTION, opening, re.IGNORECASE | re.MULTILINE))
    feature = r'(?:"[^"\n]*"|[\w.-]++)[ \t]*+(?:[\w"{/#]|$)'
    outline = rf"(?mi)^([ \t]*)features[ \t]*(?://.*)?\s*\n\1[ \t]+{feature}"
    return bool(re.search(outline, text.content[:_OPENING]))


def _is_named_cons(text: Text) -> bool:
    return ".cons" in text.name.lower() and bool(re.search(r"(?i)\.cons(\.\w+)?$", text.name))


def _may_be_matrix(text: Text, start: int) -> bool:
    """Whether, with no DIMACS header, the top has a banner, or 0 and 1 alone or three in a row."""
    if re.match(r"[pP][ \t]+[a-zA-Z]+\+?[ \t]+\d", text.content[start : start + 80]):
        return False
    # Rows whose labels begin with c have been passed over as comments.
    top = (
        text.content[:_TOP].split("\n", 12)[:12]
        + text.content[start : start + _TOP].split("\n", 12)[:12]
    )
    for line in map(str.lower, top):
        bare = line.lstrip(' \t,;"([')[:5].partition("#")[0]
        if "matrixmarket" in line or (bare[:1] in ("0", "1") and not bare.strip('01.e+ \t,;"])')):
            return True
    return bool(re.search(_ENTRIES, "\n".join(top)))


def _is_named_opb(opening: str) -> bool:
    """Whether the text is OPB, and not a .cons file with a stray semicolon."""
    if ";" not in opening or not re.match(_NAMED_OPB, opening):
        return False
    bare = re.sub(rf"(?m){_QUOTED}|(?:#|(?:^|(?<=;))[ \t]*\*).*", "", opening)
    return not re.search(_ONLY_IN_CONS, bare)


def read_theory(
    text: Text, budget: Budget | None = None, *, unweighted: bool = False, **choices: Any
) -> Theory:
    """Read a system of constraints in any format. Its notes include those on the decoding.

    Each of the `choices`, such as `top` or `generator`, is for the formats that leave it open.
    `unweighted` says that the weights will not be used, so a fault tree may lack some.
    """
    kind = detect(text)
    if kind in _NOT_CONSTRAINTS:
        raise _refusal(text, f"this is {_NOT_CONSTRAINTS[kind]}")
    made = choices_for(kind, text, choices)
    budget = budget or Budget()
    budget.report("reading")
    if kind == "openpsa":
        made["unweighted"] = unweighted
        if "also" in made:
            made["also"] = [read_text(path, budget) for path in made["also"]]
    elif "evidence" in made:
        made["evidence"] = read_text(made["evidence"], budget, may_be_empty=True)
    elif kind == "opb" and not text.content.startswith("*"):
        text = _without_opb_titles(text)
    elif kind == "cons" and text.name != "<string>" and not _is_named_cons(text):
        from fptkc.formats.foreign import accepted_as_cons

        text = accepted_as_cons(text)
    reader = import_module(f"fptkc.formats.{kind}" + ".reader" * (kind in _PACKAGES))
    try:
        theory: Theory = reader.read(text, budget, **made)
    except InputError:
        if cause := _foreign_cause(text, kind):
            raise _refusal(text, cause) from None
        raise
    return theory.replace(notes=tuple(dict.fromkeys(text.notes + theory.notes)))


def choices_for(kind: str, text: Text, choices: dict[str, Any]) -> dict[str, Any]:
    """The choices that were made. One that this format does not leave open is refused."""
    made = {name: x for name, x in choices.items() if x not in (None, ()) and x is not False}
    for name in made:
        kinds, called = _CHOICES[name]
        if kind not in kinds:
            raise InputError(f"{text.name} is not {called}; leave out --{name.replace('_', '-')}")
    return made


def _foreign_cause(text: Text, kind: str) -> str | None:
    """Why the text is refused, if it is not of the kind that it was taken for."""
    if kind in ("openpsa", "uvl", "featureide", "matrix", "uai", "bif", "dem"):
        return None
    from fptkc.formats import foreign

    start = _body_start(text)
    cause = foreign.named(text.content[start : start + _OPENING])
    if kind != "cons" or cause not in (None, foreign.UNKNOWN):
        return cause
    # The name only picks the message: a fault in a .cons file is explained as one.
    if _is_named_cons(text):
        return None
    is_cons = text.name == "<string>" or foreign.resembles_cons(text.content[:_OPENING])
    return cause if is_cons else foreign.UNKNOWN


def _refusal(text: Text, cause: str) -> InputError:
    start = _body_start(text)
    return text.error(text.line_at(start) if start < len(text.content) else 1, cause)


def write_theory(
    theory: Theory, path: "str | os.PathLike[str]", budget: Budget | None = None
) -> None:
    """Write .cons, DIMACS or OPB, as the extension says, with the same count; or refuse."""
    budget = budget or Budget()
    kind = format_of(path)
    budget.report("writing")
    write = import_module(f"fptkc.formats.{kind}.writer").write
    write_text(path, budget.watch(write(theory) if kind == "cons" else write(theory, budget)))


def format_of(path: "str | os.PathLike[str]") -> str:
    """The format that a file of this name is written in."""
    name = os.fsdecode(path)
    stem, extension = os.path.splitext(name.lower())
    if extension in SUFFIXES:
        extension = os.path.splitext(stem)[1]
    if extension not in _EXTENSIONS:
        raise InputError(f"{name}: the extension picks the format; use .cons, .cnf or .opb")
    return _EXTENSIONS[extension]


def _body_start(text: Text) -> int:
    comments = _COMMENTS.match(text.content)
    return comments.end() if comments else 0


def is_title(line: str) -> bool:
    """Whether a stripped line has a word in it, and nothing that DIMACS gives a meaning."""
    return bool(re.search(r"[^\W\d_]{2}", line)) and not re.match(
        f"{_DATA}|{_HEADER}", line, re.IGNORECASE
    )


def _has_header_below(opening: str) -> bool:
    """Whether a header follows a few lines that are not comments."""
    gap = r"(?>\s*+[c%#].*+)*+\s*+"
    return bool(re.match(rf"(?i)(?:.++{gap}){{1,{_MOST_TITLES}}}?{_HEADER}", opening))


def _above_opb(opening: str) -> list[re.Match[str]]:
    """The titles, if OPB's header or a statement over numbered variables follows a few of them."""
    titles: list[re.Match[str]] = []
    for line in re.finditer(r"(?m)^[ \t]*+(\S.*)", opening):
        if re.match(r"\*?[ \t]*#variable=", line[1]):
            return titles
        if re.match(_OPB_STATEMENT, line[1], re.IGNORECASE):
            # With no header, a line that may open the statement or be one is no title.
            return [] if any(re.search(_OPB_DATA, title[1]) for title in titles) else titles
        if line[1][0] not in "*#":
            if len(titles) == _MOST_TITLES or not is_title(line[1]) or ";" in line[1]:
                break
            titles.append(line)
    return []


def _without_opb_titles(text: Text) -> Text:
    """The text with its titles blanked, and a note on each."""
    content, notes = text.content, text.notes
    for title in _above_opb(content):
        content = content[: title.start()] + " " * len(title[0]) + content[title.end() :]
        place = text.place(text.line_at(title.start()))
        notes += (f"{place}: skipped {excerpt(title[1].rstrip())} as a title",)
    return text.replace(content=content, notes=notes)
