"""From a UVL model to a theory whose solutions are its configurations."""

from fptkc.budget import Budget
from fptkc.constraints.theory import Theory
from fptkc.files import Text
from fptkc.formats.uvl.conditions import condition
from fptkc.formats.uvl.features import Tree
from fptkc.formats.uvl.files import File


def read(text: Text, budget: Budget) -> Theory:
    """Read a UVL file and those that it imports. The constraints of all of them always hold."""
    tree = Tree(File(text, budget))
    conditions = (
        (statement.place, condition(statement, tree, file))
        for file in tree.files
        for statement in file.constraints
    )
    notes = tuple(note for file in tree.files for note in file.notes())
    return tree.theory(conditions, budget).replace(notes=notes)
