import pytest
from theories import read, solutions

import fptkc
from fptkc.errors import InputError

HAMMING = """# The (7, 4) Hamming code
7 3
3 4
1 1 2 1 2 2 3
4 4 4
1 0 0
2 0 0
1 2 0
3 0 0
1 3 0
2 3 0
1 2 3
1 3 5 7
2 3 6 7
4 5 6 7
"""


@pytest.mark.parametrize(
    "content", [HAMMING, HAMMING.replace(" 0", ""), HAMMING.replace("\n", " # a\n\n# b\n")]
)
def test_the_solutions_are_the_codewords_with_or_without_padding(content):
    weights = sorted(sum(word.values()) for word in solutions(read(content).formula))
    assert weights == [0] + [3] * 7 + [4] * 7 + [7]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2 3 6 7", "2 3 5 7", "14: row 2 and column 5 disagree"),
        ("1 3 0", "1 4 0", "10: column 5 needs 2 different numbers from 1 to 3"),
        ("4 5 6 7\n", "4 5", "15: the alist ends within row 3"),
        ("4 5 6 7\n", "4 5 6 7\n1", "16: numbers follow"),
        ("4 4 4", "4 -4 4", "5: '-4' is not"),
    ],
)
def test_faults_are_named_with_their_line(old, new, message):
    with pytest.raises(InputError, match=f"^f:{message}"):
        read(HAMMING.replace(old, new))


def alist(columns, rows):
    """The file of a matrix whose `rows` are lists of columns."""
    lists = [[i for i, row in enumerate(rows, 1) if j in row] for j in range(1, columns + 1)]
    weights = [list(map(len, lists)), list(map(len, rows))]
    lines = [[columns, len(rows)], map(max, weights), *weights, *lists, *rows]
    return "".join(" ".join(map(str, line)) + "\n" for line in lines)


@pytest.mark.parametrize(("columns", "rows"), [(100, 10), (10, 1), (10, 10), (110, 11), (1, 1)])
def test_sizes_that_look_like_bits_are_sizes(columns, rows):
    text = alist(columns, [range(row, columns + 1, rows) for row in range(1, rows + 1)])
    assert fptkc.parse(text).count() == 2 ** (columns - rows)


def test_more_checks_than_bits_bring_the_offer_to_transpose():
    text = alist(2, [[1], [1, 2], [2], [2]])
    assert "2 variables and 4 checks; give --transpose" in fptkc.parse(text).notes[0]
    transposed = fptkc.parse(text, transpose=True)
    assert (transposed.count(), len(transposed.notes)) == (4, 0)
    assert "leave out --transpose" in fptkc.parse(HAMMING, transpose=True).notes[0]


def test_a_comment_may_call_it_a_generator():
    assert fptkc.parse("# Generator matrix\n" + HAMMING).count() == 8
