"""The nodes of the components compiled lately. Equal subtrees are stored once, and so made once."""

from collections.abc import Hashable

from fptkc.languages.eadt.extended import Ecnf

_MOST_LITERALS = 1 << 22  # in all the keys: some tens of megabytes


class Known:
    """A bounded cache whose latest entries can be taken back. `mark` counts the entries made."""

    def __init__(self) -> None:
        self._nodes: dict[Hashable, int] = {}
        self.mark = self._literals = 0

    def get(self, formula: Ecnf) -> int | None:
        """The formula's node, if it is known."""
        return self._nodes.get(_key(formula))

    def add(self, formula: Ecnf, node: int) -> None:
        """Keep a node. A full cache starts anew."""
        self._literals += 16 + len(formula.ties) + sum(map(len, formula.scopes()))
        if self._literals > _MOST_LITERALS:
            self._nodes, self._literals = {}, 0
        self._nodes.setdefault(_key(formula), node)
        self.mark += 1

    def forget_since(self, mark: int) -> None:
        """Take back all entries made since `mark` had that value."""
        for _ in range(min(self.mark - mark, len(self._nodes))):
            self._nodes.popitem()
        self.mark = mark


def _key(formula: Ecnf) -> Hashable:
    return tuple(formula.clauses), tuple(formula.others), frozenset(formula.ties)
