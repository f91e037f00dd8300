import io
import json
import subprocess
import sys
from itertools import product
from random import Random

import numpy as np
import pytest

import fptkc
from fptkc import InputError

HAMMING = np.array([[1, 1, 0, 1, 1, 0, 0], [1, 0, 1, 1, 0, 1, 0], [0, 1, 1, 1, 0, 0, 1]])


def written(matrix, between=" ", row="{}\n", cell="{}"):
    return "".join(row.format(between.join(map(cell.format, each))) for each in matrix)


def saved(**options):
    np.savetxt(file := io.StringIO(), HAMMING, **options)
    return file.getvalue()


def words(text, **options):
    models = fptkc.parse(text, **options).models(jobs=1)
    return sorted(tuple(map(int, each.values())) for each in models)


def test_random_matrices_agree_with_enumeration():
    random = Random(4)
    for _ in range(150):
        rows, columns, density = random.randint(2, 7), random.randint(2, 7), random.random()
        matrix = np.array(
            [[random.random() < density for _ in range(columns)] for _ in range(rows)]
        )
        matrix = matrix.astype(int)
        text = written(matrix, random.choice([" ", "", ",", ";", "\t"]))
        kernel = [x for x in product((0, 1), repeat=columns) if not (matrix @ x % 2).any()]
        span = {tuple(x @ matrix % 2) for x in product((0, 1), repeat=rows)}
        assert words(text) == kernel, text
        assert words(text, generator=True) == sorted(span), text
        assert fptkc.parse(text, generator=True).count(jobs=1) == len(span)
        assert words(written(matrix.T), transpose=True) == kernel, text
        assert words(written(matrix.T), transpose=True, generator=True) == sorted(span), text


@pytest.mark.parametrize(
    "text",
    [
        saved(),
        saved(delimiter=",", header="H"),
        saved(delimiter=";", fmt="%.2f").replace(".", ","),
        saved(delimiter=",", fmt="%.0E"),
        "#### The BCH code\n%\n" + written(HAMMING),
        str(HAMMING),
        str(HAMMING * 1.0),
        str(HAMMING.tolist()),
        written(HAMMING, row="[{}]\n"),
        written(HAMMING, ", ", "({}),\n"),
        f"[{written(HAMMING, row='{}; ')}]",
        f"[{written(HAMMING, ',')}]",
        "[[1 1 0 1\n  1 0 0]\n [1 0 1 1\n  0 1 0]\n [0 1 1 1\n  0 0 1]]",
        "3 7\n" + written(HAMMING),
        "H =\n" + written(HAMMING, "   ", "   {}\n"),
        "sep=;\nThe Hamming code;;\n;;\n" + written(HAMMING, ";", ";{};;\r\n;;\r\n"),
        "0,1,2,3,4,5,6\n" + written(HAMMING, ",", cell='"{}"'),
        "c1,c2,c3,c4,p1,p2,p3\n" + written(HAMMING, ",", "{} # a check\n"),
        written(HAMMING, row="{}\n\n"),
        written(HAMMING, row="# a check\n{}\n"),
        repr(HAMMING.astype(np.uint8)),
        repr(HAMMING.astype(bool)),
        repr(HAMMING.astype(">i4")),
        f">>> H\n{HAMMING * 1.0!r}",
        f"import numpy as np\nH = np.array({HAMMING.tolist()},\n    dtype=np.uint8)\n",
        f"H = matrix(GF(2), {HAMMING.tolist()})",
        json.dumps(HAMMING.tolist(), indent=2),
        f"H = [{written(HAMMING, row='{}; ')}];",
        "H = sparse([ ...\n" + written(HAMMING, row="{}; ... % a check\n") + "]);",
        "H = [1 1 0 1 ...\n 1 0 0\n 1 0 1 1 ...\n 0 1 0\n 0 1 1 1 ...\n 0 0 1]",
        "# name: H\n# type: matrix\n# rows: 3\n# columns: 7\n" + written(HAMMING),
        "gap> Display(H);\n" + written(HAMMING, row=" {}\n").replace("0", "."),
        f"H := {HAMMING.tolist()} * Z(2);;",
        str(HAMMING.tolist()).replace("0", "0*Z(2)").replace("1", "Z(2)^0"),
        ",0,1,2,3,4,5,6\n" + written(np.c_[range(3), HAMMING], ","),
        "\ta\tb\tc\td\te\tf\tg\n" + written(np.c_[[1, 0, 7], HAMMING], "\t"),
        "check,a,b,c,d,e,f,g\n" + written(np.c_[["c1", "c2", "c3"], HAMMING], ","),
        "   0  1  2  3  4  5  6\n" + written(np.c_[range(3), HAMMING], "  "),
        "    a  b  c  d  e  f  g\n" + written(np.c_[["r1", "r2", "r3"], HAMMING], "  "),
    ],
)
def test_each_way_of_writing_gives_the_same_code(text):
    assert words(text) == words(written(HAMMING))
    assert fptkc.parse(text).count_by_size() == [1, 0, 0, 7, 7, 0, 0, 1]


def test_a_note_says_how_the_rows_are_read():
    assert "--generator" in fptkc.parse(written(HAMMING)).notes[0]
    assert not fptkc.parse(written(HAMMING), generator=True).notes


def test_columns_keep_their_names_and_rows_their_lines():
    system = fptkc.parse("a,b,c\n1,1,0\n0,1,1\n")
    assert system.explain(assume="a ~b") == ["<string>:2"]


def test_an_alist_may_be_a_generator_too():
    alist = "3 1\n1 3\n1 1 1\n3\n1\n1\n1\n1 2 3\n"
    assert words(alist, generator=True) == [(0, 0, 0), (1, 1, 1)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 0 1\n1 1\n", "2: this row has 2 entries, but that on line 1 has 3"),
        ("1011\n111\n", "2: this row has 3 entries"),
        ("1 0 1\n1 2 0\n", "2: '2' is not 0 or 1"),
        ("1 0 1\n1 -1 0\n", "2: '-1' is not 0 or 1"),
        ("1 0 1\n1 10 0\n", "2: '10' is not 0 or 1"),
        ("1,0,1\n#DIV/0!,1,1\n", "2: '#DIV/0!' is not 0 or 1"),
        ("#N/A,1,1\n1,0,1\n", "1: .* is not a row"),
        ("1,0,1\n1,,1\n", "2: a cell is empty"),
        ("1,1,1,\n,1,1,1\n", "2: a cell is empty"),
        ("1 0 1; 0 1 1\n", "1: .* is not 0 or 1"),
        ("[1 0 1]\n[0 1 1\n", "2: the brackets do not match"),
        ("l 0 1 1\n1 1 0 1\n0 1 1 1\n", "1: .* is not a row"),
        ("4 3\n1 0 1\n0 1 1\n", "1: .* is not a row"),
        (",one,two\n0,1,1,0\n1,0,1,1\n", "1: the rows seem to have labels"),
        (",a,b,c\n0,1,1,0\n1,,1,1\n", "3: a cell is empty"),
        (",a,b,c\nr1,1,n/a,0\nr2,0,1,1\n", "2: 'n/a' is not 0 or 1"),
        (",a,b,c,d\n0,1,1,0,\n1,0,1,1,\n", "1: the rows seem to have labels"),
        ("a,b,c\n0,1,1\n1,0,1\n2,1,1\n", "4: '2' is not 0 or 1"),
        ("Parity check matrix\n1 0 1 1\n2 1 0 1\n", "3: '2' is not 0 or 1"),
        (str(np.eye(40, dtype=int)), "1: '...' stands for entries that were left out"),
        (repr(np.eye(40)), "1: '...' stands for entries"),
        (str(np.ones((400, 3), int)), "4: '...' stands for entries"),
        (str(np.ones(2000, int)), "1: '...' stands for entries"),
        ("   0  1  ...  8  9\n0  1  0  ...  0  1\n1  1  1  ...  0  1\n", "1: '...' stands for"),
        ("1 0 1 ...\n0 1 1 ...\n", "1: '...' stands for entries"),
        ("1 0 1 1 1\n1 . . . 1\n", "2: a dot stands for 0 only"),
        ("1,1,1\n1,.,1\n", "2: '.' is not 0 or 1"),
        ("H = [1 2 0; 0 1 1]", "1: '2' is not 0 or 1"),
        ("H = [1 1 0;\n 0 1 1]';", "2: .* follows the matrix; give --transpose"),
        ("[1 1 0; 0 1 1]'", "1: .* follows the matrix; give --transpose"),
        ("np.array([[1, 1, 0], [0, 1, 1]]).T", "1: '.T' follows the matrix"),
        ("H = [1 1 0; 0 1 1];\nH(1, 1) = 0;", "2: .* follows the matrix"),
        ("GF([[1, 1, 0], [0, 1, 1]], order=3)", "1: 'order=3.' follows the matrix"),
        ("H = matrix(GF(3), [[1, 1, 0], [0, 1, 1]])", r"1: the matrix is over 'GF\(3\)'"),
        ("[3, 2] Linear Code over GF(2^2)\n[1 1 0]\n[0 1 1]", "1: the matrix is over"),
        ("Columns 1 through 3\n1 1 0\n0 1 1\nColumn 4\n1\n0\n", "4: the columns are printed in"),
        ("# rows: 3\n# columns: 3\n1 1 0\n0 1 1\n", "1: this says 3 rows, but 2 follow"),
    ],
)
def test_faults_are_named_with_their_line(text, message):
    with pytest.raises(InputError, match=f"^<string>:{message}"):
        fptkc.parse(text)


@pytest.mark.parametrize(
    "text",
    [
        "Generator\n" + written(HAMMING),
        "[7, 3, 4] Linear Code over GF(2)\nGenerator matrix:\n" + written(HAMMING, row="[{}]\n"),
        "The simplex code's generator,,\n" + written(HAMMING, ","),
        saved(header="Generator matrix of the simplex code"),
        f"generator_matrix = {HAMMING.tolist()}",
    ],
)
def test_a_title_that_says_generator_means_it(text):
    system = fptkc.parse(text)
    assert system.count() == fptkc.parse(text, generator=True).count() == 8
    assert "the rows are read as generators" in system.notes[-1]


@pytest.mark.parametrize(
    "title",
    [
        "G =",
        "# name: G",
        "# generator polynomial 1 + x + x^3",
        "# made by an LDPC generator",
        "# derived from the generator matrix",
        "Stabilizer generators",
        "Parity-check matrix, a generator matrix of the dual",
    ],
)
def test_a_title_that_only_may_mean_a_generator_gets_a_note(title):
    system = fptkc.parse(f"{title}\n{written(HAMMING)}")
    assert system.count() == 16
    assert system.notes[-1].startswith(f"<string>:1: {title[:20]!r}"[:-1])
    assert "may mean a generator" in system.notes[-1]


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("# name: A\n1 1 0\n\n# name: B\n0 1 1\n", 4),
        ("# G\n1 1 0\n# H\n0 1 1\n1 1 1\n", 3),
        ("1 1 0\n% Parity-check matrix\n0 1 1\n", 2),
        ("First\n1 1 0\nSecond\n0 1 1\n", 3),
        ("A =\n1 1 0\nB =\n0 1 1\n", 3),
        ("A = [1 1 0; 1 0 1];\nB = [0 1 1];\n", 2),
        ("A = [1 1 0]; B = [0 1 1];\n", 1),
        ("[[1 1 0]\n [1 0 1]]\n[[0 1 1]\n [1 1 1]]\n", 3),
        ("[1 1 0\n 1 0 1]\n[0 1 1\n 1 1 1]\n", 1),
        ("[1 1 0; 1 0 1]\n[0 1 1; 1 1 1]\n", 1),
        ("[1 1 0; 1 0 1]\n0 1 1\n", 2),
        (str(np.ones((2, 2, 3), int)), 4),
        (f"{HAMMING!r}\n{HAMMING!r}", 4),
        ("```\n1 1 0\n```\n```\n0 1 1\n```\n", 3),
        ("a,b,c\n1,1,0\na,b,c\n0,1,1\n", 3),
        (",a,b,c\n0,1,1,0\n,a,b,c\n0,0,1,1\n", 3),
    ],
)
def test_two_matrices_are_never_stacked(text, line):
    with pytest.raises(InputError, match=f"^<string>:{line}: .*matrices in different files"):
        fptkc.parse(text)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("1,1,0,\n0,1,1,\n", "1: the last column is empty"),
        ("\t1\t1\t0\n\t0\t1\t1\n", "1: the first column is empty"),
        ("1 1 0\n0 1 1\n\n1 0 1\n", "3: the rows above and below this gap"),
        ("index,0,1,2\n0,1,1,0\n1,0,1,1\n", "2: the first column is skipped"),
        (",a,b,c\n0,1,1,0\n1,0,1,1\n", "2: the first column is skipped"),
    ],
)
def test_what_is_skipped_gets_a_note(text, note):
    system = fptkc.parse(text)
    assert system.count() == 2
    assert system.notes[0].startswith(f"<string>:{note}")


@pytest.mark.parametrize(("rows", "columns"), [(10, 11), (1, 10), (11, 100), (10, 10)])
@pytest.mark.parametrize("between", [" ", ",", ""])
def test_a_size_that_looks_like_bits_is_a_size(rows, columns, between):
    text = f"{rows} {columns}\n" + written(np.eye(rows, columns, dtype=int), between)
    assert fptkc.parse(text).count() == 2 ** (columns - rows)


def test_other_formats_load_neither_the_matrix_reader_nor_numpy():
    texts = ["a | g[0,1]\na + b in {0, 1}", "p cnf 1 1\n1 0", "+1 x1 +1 x2 >= 1 ;"]
    script = (
        f"import sys, fptkc; [fptkc.parse(text) for text in {texts}];"
        "assert 'fptkc.formats.matrix' not in sys.modules;"
        "fptkc.parse('1 1 0\\n0 1 1'); assert 'numpy' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
