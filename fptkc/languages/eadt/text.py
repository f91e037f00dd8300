"""Read an affine decision tree: a header, then a node a line, each before its children."""

from array import array

from fptkc.budget import Budget
from fptkc.files import Text
from fptkc.formats.records import Line
from fptkc.languages import declarations
from fptkc.languages.eadt.decomposability import find_fault
from fptkc.languages.eadt.form import LETTERS, VERSION, Eadt
from fptkc.languages.eadt.tree import DECISION, Builder, Node


def read(text: Text, budget: Budget) -> Eadt:
    """Read a tree. Refuse it if its counts would be wrong."""
    universe, header, rest = declarations.read(text, f"eadt {VERSION} VARIABLES", budget)
    builder, lines, root = Builder(), array("i"), None
    unfinished: list[tuple[int, tuple[int, ...], int, list[int]]] = []
    for record in rest:
        if root is not None:
            raise text.error(record[0], "the tree is already complete; check the child counts")
        lines.append(record[0])
        unfinished.append((*_read_node(text, record, universe.variables), []))
        while unfinished and len(unfinished[-1][3]) == unfinished[-1][2]:
            kind, clause, _, children = unfinished.pop()
            number = builder.add(Node(kind, clause, tuple(children)))
            if unfinished:
                unfinished[-1][3].append(number)
            else:
                root = number
    if root is None:
        last = lines[-1] if lines else header[0]
        raise text.error(last, "the tree ends here with nodes missing; is the file cut short?")
    tree = builder.finish(root, budget)
    if fault := find_fault(tree, budget):
        position, (first, second) = fault
        cause = (
            f"two children of this node read variable {first}"
            if first == second
            else f"decisions above tie variable {first} in one child to {second} in another"
        )
        cause = f"the tree is not affine decomposable: {cause}; compile it again to count it"
        raise text.error(lines[position], cause)
    return Eadt(tree, universe)


def _read_node(text: Text, record: Line, variables: int) -> tuple[int, tuple[int, ...], int]:
    """The kind, the affine clause and the number of children."""
    line, keyword, numbers = record
    if keyword in ("f", "t") and not numbers:
        return LETTERS.index(keyword), (), 0
    if keyword in ("a", "o") and len(numbers) == 1 and numbers[0] > 0:
        return LETTERS.index(keyword), (), numbers[0]
    if keyword != "d" or not numbers:
        raise text.error(line, "expected `D VARIABLES`, `A CHILDREN`, `O CHILDREN`, `T` or `F`")
    clause = tuple(sorted(set(numbers)))
    if clause[0] < 0:
        raise text.error(line, "a decision lists no negative literal; swap its children instead")
    if not 0 < clause[0] <= clause[-1] <= variables:
        wrong = clause[0] and clause[-1]
        raise text.error(line, f"{wrong} is not among the header's variables, 1 to {variables}")
    if len(clause) < len(numbers):
        raise text.error(line, "a variable occurs twice in this decision; leave out both")
    return DECISION, clause, 2
