import pytest

import fptkc
from fptkc.errors import InputError
from fptkc.files import Text
from fptkc.formats.detect import detect, read_theory

SAMPLES = {
    "dimacs": ["c x\n\n P\tCNF 1 1", "p cnf+ 1 1", "p knf 1 1", "w 1 0.3\np cnf 1 0", "x1 2 0"],
    "opb": ["* hello", "#variable= 1 #constraint= 1", "Min: 1 x1;", "+1 x1\n-2 ~x2 >= 1 ;"],
    "alist": ["# code\n7 3\n3 4\n"],
    "nnf": ["c made by c2d\nNNF 1 0 0\nA 0", "o 1 0\nt 2 0\n1 2 0"],
    "gr": ["c graph\np tw 2 1\n1 2"],
    "td": ["s td 1 1 1\nb 1 1"],
    "vtree": ["c ids\nvtree 1\nL 0 1"],
    "uvl": [
        "features\n\tBike\n\t\toptional\n\t\t\tBell\n",
        '// shop\nnamespace S\n\nfeatures // all\n\n  "A b" {abstract}\n',
        "imports\n  parts\nfeatures\n  Bike\n",
    ],
    "openpsa": ['<?xml version="1.0"?>\n<opsa-mef></opsa-mef>'],
    "matrix": [
        *["1 1 0 1 0\n1 0 1 1 0\n", "1,1,0\n0,1,1\n", "1 1\n1 1\n1 1\n1 1\n", "# H\n1101\n0110\n"],
        *["[1 0 1]\n[0 1 1]\n", "1.000000000000000000e+00 0.000000000000000000e+00\n" * 2],
    ],
    "cons": [
        *["table(a, b, d:\n011,\n101)", "c | table(a, b, d:\n011,\n101)", "a + b >=\n1"],
        *["c | p\np | w", "c", "p or cnf", "p xor 1", "p + w >= 1", "w -2 x >= 0", "x1 ^ x2 = 0"],
        *["2 x1 +3 x2 >= 1", "# p cnf 1 1\na", "vars c p", "weight a 0.3", "s | td"],
        *["c |\n  x1", "k -1 <= 2", "w -1 -2 x <= 0", "2 x1 >= 1 # ;"],
    ],
}


@pytest.mark.parametrize(("kind", "content"), [(k, c) for k in SAMPLES for c in SAMPLES[k]])
def test_formats_are_told_by_content(kind, content):
    assert detect(Text("f", content)) == kind


@pytest.mark.parametrize(
    ("kind", "name"),
    [("nnf", "circuit"), ("gr", "graph"), ("td", "tree decomposition"), ("vtree", "vtree")],
)
def test_what_is_no_system_is_refused_by_name(kind, name):
    with pytest.raises(InputError, match=rf"^f:\d: this is a {name}"):
        read_theory(Text("f", SAMPLES[kind][0]))


def test_notes_on_the_decoding_reach_the_theory():
    assert read_theory(Text("f", "p cnf 1 0", ("legacy",))).notes == ("legacy",)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("c two variables\nsdd 1\nL 0 0 1", "sentential"),
        ("3 2 4\n2 2\n1 2 1\n", "binary"),
        ("4 2 3\n\n0 1 -1 0\n2 -1 0 1\n", "format was not recognised.*DIMACS"),
        ("GIBBS\n2\n2 2\n", "format was not recognised.*BIF and UAI"),
        ('{\n "clauses": [[1, 2]]\n}', "format was not recognised"),
        ("<html><p>a | b</p></html>", "format was not recognised"),
        ("(set-logic QF_BV)\n(assert (and a b))", "format was not recognised"),
        ("aag 3 2 0 1 1\n2\n4\n", "format was not recognised"),
        ("Dear reader, hello.", "format was not recognised"),
    ],
)
def test_a_format_that_is_not_read_is_named(content, message):
    with pytest.raises(InputError, match=rf"^f:\d: .*{message}"):
        read_theory(Text("f", content))


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("f.cons", "a b", "1: expected an operator"),
        ("f.cons.gz", "a b", "1: expected an operator"),
        ("f", "a | b c", "1: expected an operator"),
        ("f", "a b\nc -> d", "1: expected an operator"),
        ("f", "(a && b", "1: unexpected '&&'"),
        ("f", "vars a\na a", "2: expected an operator"),
        ("f", "a + b >= 1;\na | b", "1: .*no semicolon"),
        ("f", "a + b >= 1;\nweight a 0.3", "1: .*no semicolon"),
        ("f.cons", "<= 2", "1: expected a variable"),
        ("f", "1 0", "1: the header is missing"),
    ],
)
def test_a_typo_keeps_its_own_message(name, content, message):
    with pytest.raises(InputError, match=f"^{name}:{message}"):
        read_theory(Text(name, content))


@pytest.mark.parametrize(
    "content", ["features\nBike", "  features\n  Bike", "features\n  a | b", "a\n# p cnf 1 1 ;"]
)
def test_cons_files_that_resemble_other_formats_are_still_read(content):
    assert detect(Text("f.cons", content)) == "cons"


@pytest.mark.parametrize(
    "content",
    ["features\n\tC#\n\t\tor\n\t\t\tA\n", "features\nR\noptional\nA\n", "namespace Shop\nA | B\n"],
)
@pytest.mark.parametrize("name", ["f.uvl", "<stdin>", "<string>"])
def test_a_damaged_feature_model_never_counts_as_cons(name, content):
    assert detect(Text(name, content)) == "uvl"


@pytest.mark.parametrize(
    ("content", "line", "count"),
    [
        ("apples\npears # ripe\n\nplums", 1, 1),
        ("a | b\nconstraints\n\n\tA | B\n", 2, 9),
        ("# outline\nCar\n  Engine\n  Radio\n", 2, 1),
    ],
)
def test_words_alone_do_not_make_a_cons_file(content, line, count, tmp_path):
    with pytest.raises(InputError, match=f"^f.txt:{line}: .*not recognised.*that extension"):
        read_theory(Text("f.txt", content))
    (tmp_path / "f.cons").write_text(content)
    assert fptkc.read(tmp_path / "f.cons").count() == fptkc.parse(content).count() == count


@pytest.mark.parametrize("content", ["a", "a\nb | c", "  a\n  b\n  a ^ c", "(a |\n  b\n    | c)"])
def test_a_cons_file_needs_no_extension(content):
    assert not read_theory(Text("f", content)).notes


def test_settings_are_read_as_cons_with_a_note():
    (note,) = read_theory(Text(".config", "CONFIG_A=y\nCONFIG_B=y\n")).notes
    assert "read as .cons" in note


@pytest.mark.parametrize(
    "titles",
    ["Knapsack\n", "Covering problem (n = 3)\n\nby Ann\n", "3 items to pack\n* a comment\n"],
)
@pytest.mark.parametrize("header", ["", "* #variable= 3 #constraint= 1\n"])
def test_titles_above_opb_are_skipped_with_a_note(titles, header):
    system = fptkc.parse(f"{titles}{header}+1 x1 +1 x2 +1 x3 >= 2 ;\n")
    assert system.count() == 4
    assert "<string>:1: skipped" in system.notes[0]


@pytest.mark.parametrize(
    ("left", "count"),
    [
        *[(f"{name} ==>", 7) for name in ("busy", "cost", "p", "~g[1,2]", '"air bag"', "x3")],
        *[("@c1 x3 ==>", 7), ("first: x3 ==>", 7), ("# plan\n\nbusy ==>\n", 7)],
        *[("busy ~late ==>", 15), ("busy <==", 5), ("busy<==>", 4)],
        *[("Shift plan\nx3 ==>", 7), ("Shift plan\n@c1 x3 <==>", 4)],
    ],
)
def test_a_reification_may_open_opb_without_a_header(left, count):
    assert fptkc.parse(f"{left} +1 x1 +1 x2 >= 1 ;\n").count() == count


def test_a_title_never_joins_the_literals_of_a_reification():
    with pytest.raises(InputError):
        fptkc.parse("Plan\nbusy ==> +1 x1 +1 x2 >= 1 ;\n")


@pytest.mark.parametrize(
    "content",
    ["a # ==> b >= 1 ;", '"a ==> b >= 1 ;"', r'"a\" ==> b ;"', r'"a\" >= 1 ;"', 'a == "b;"'],
)
def test_opb_in_a_quoted_name_or_a_comment_is_cons(content):
    assert detect(Text("f", content)) == "cons"


def test_the_first_line_of_a_long_opb_constraint_is_no_title():
    assert fptkc.parse("2 tea\n+1 x1 >= 2 ;\n").count() == 2


@pytest.mark.parametrize("label", ["", '<label>a 5" pipe</label>', '<!-- 5" -->'])
def test_a_name_in_xml_does_not_depend_on_its_quotes(label):
    content = f"""<or>{label}<event name='p–1'/><event name="p–1"/></or>"""
    assert Text("f", content).content == content


@pytest.mark.parametrize("choice", [{"transpose": True}, {"also": "data.xml"}])
def test_a_choice_of_another_format_is_refused(choice):
    with pytest.raises(InputError, match=f"leave out --{min(choice)}"):
        fptkc.parse("a | b", **choice)
