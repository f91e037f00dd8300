import pytest

from fptkc import InputError
from fptkc.budget import Budget
from fptkc.files.text import Text
from fptkc.formats.xml_elements import parse


def parsed(content):
    return parse(Text("f", content), Budget(), ("note", "style"), ("var",))


def test_elements_keep_their_lines_attributes_and_data():
    root = parsed('\n<A>\n<!-- x\ny --><Var Key="v"> a &amp; <![CDATA[<b>&c;]]>\n</Var><b/></A>')
    first, second = root.children
    assert (root.tag, root.line, root.data) == ("a", 2, "")
    assert (first.tag, first.line, first["key"], first.data) == ("var", 4, "v", "a & <b>&c;")
    assert second.place == "f:5"


def test_documentation_is_dropped_with_all_that_it_holds():
    root = parsed("<a><note>x ≤ y</note><style><b>bold</b></style><c/></a>")
    assert [each.tag for each in root.children] == ["c"]


def test_stray_text_is_refused():
    with pytest.raises(InputError, match=r"f:2: the text 'x' has no meaning in <b>.*<note>"):
        parsed("<a>\n<b>x</b></a>")
