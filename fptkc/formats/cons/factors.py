"""Reading a line such as `factor rain, wet: 0.9 0.1, 0.2 0.8`, or `factor a = b: 2.5`."""

import math
import re

from fptkc.errors import InputError
from fptkc.formats.cons.parser import Parser
from fptkc.formats.cons.scope import Scope
from fptkc.formats.cons.tokens import END
from fptkc.formats.numbers import parse_entry
from fptkc.modelling.arguments import flattened
from fptkc.modelling.expressions import Condition
from fptkc.modelling.factors import Entries, Factor, operands_of, shape_of
from fptkc.modelling.rewriting import rewritten


def read(line: str, scope: Scope) -> Factor:
    """The entries go on in the next line after a colon or a comma."""
    source, first = scope.source, scope.source.line
    if not (found := re.match(r'\s*\w{6}((?:"(?>[^"\\]|\\.)*+"|[^"#])*:)([^"#]*)', line)):
        raise InputError("write a factor like `factor a, b: 9 1, 2 8` or `factor a = b: 2.5`")
    tokens = [*source.tokens(found[1] + " 0")][:-2]
    parser = Parser(iter([*tokens, END]), scope)
    operands = operands_of(flattened(parser._arguments("any")))
    parser.expect(":", "a comma, or a colon and the weights")
    parser.expect("end", "the weights")
    text, numbers = found[2].strip(), list[object]()
    while True:
        if re.search("[0-9],[0-9]", text):
            raise InputError("a comma between digits could mark decimals; put a space after it")
        numbers += map(parse_entry, source.budget.watch(text.replace(",", " ").split()))
        if (text and text[-1] != ",") or not (line := next(source.lines(), "")):
            break
        text, source.first_line = line.partition("#")[0].strip(), first
    if len(numbers) == len(operands) == 1 and isinstance(operands[0], Condition):
        numbers.insert(0, 1)
    if len(numbers) != math.prod(shape := shape_of(operands)):
        sizes = " x ".join(map(str, shape)) or "1"
        raise InputError(f"this factor has {len(numbers)} weights, but its variables need {sizes}")
    return Factor(tuple(rewritten(x, source.budget) for x in operands), Entries(numbers))
