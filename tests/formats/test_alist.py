import pytest
from theories import read, solutions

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
