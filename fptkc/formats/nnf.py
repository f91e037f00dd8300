"""The .nnf circuits of c2d (also written by dsharp) and of d4 (also written by p2d)."""

from array import array
from collections.abc import Iterator
from itertools import chain

from fptkc import limits
from fptkc._native.circuit import c2d_lines
from fptkc.budget import Budget
from fptkc.circuit.gates import AND, LITERAL, OR, GateList, Gates
from fptkc.errors import InputError
from fptkc.files import Text
from fptkc.formats.records import Line, records
from fptkc.record import Record

_LINES_AT_ONCE = 1024

_Nodes = dict[int, tuple[int, str]]
"""The line and the keyword of each node of a d4 file."""

_Arcs = dict[int, list[tuple[int, int, list[int]]]]
"""The line, the end and the literals of the arcs that leave each node."""


class ParsedCircuit(Record):
    """The gates exactly as a file lists them, with the line of each. Nothing has been checked."""

    gates: Gates
    lines: "array[int]"
    notes: tuple[str, ...]


def read(text: Text, budget: Budget, *, variables: int | None = None) -> ParsedCircuit:
    """Read either dialect. `variables` is their number, which a d4 file does not state."""
    if variables is not None:
        if variables < 0:
            raise InputError(f"the number of variables must be 0 or more, not {variables}")
        limits.require(variables, limits.VARIABLES, "variables")
    rest = records(text, budget)
    first = next(rest, (1, "", []))
    if first[1] == "nnf":
        return _read_c2d(text, first, rest, variables)
    if first[1] in ("o", "a", "t", "f"):
        return _read_d4(text, chain([first], rest), variables, budget)
    raise text.error(first[0], "a circuit opens with `nnf NODES EDGES VARS`, or with `o 1 0`")


def write(gates: Gates) -> Iterator[str]:
    """The text of a c2d file, in pieces."""
    yield f"nnf {len(gates)} {gates.edges} {gates.variables}\n"
    for begin in range(0, len(gates), _LINES_AT_ONCE):
        yield c2d_lines(gates, begin, _LINES_AT_ONCE)


def _read_c2d(text: Text, header: Line, rest: Iterator[Line], given: int | None) -> ParsedCircuit:
    line, _, sizes = header
    if len(sizes) != 3 or min(sizes) < 0:
        raise text.error(line, "the header must read `nnf NODES EDGES VARS`")
    announced, _, variables = sizes
    limits.require(variables, limits.VARIABLES, "variables", text.place(line))
    if given not in (None, variables):
        cause = f"the header has {variables} variables, but --vars or the .vars file has {given}"
        raise text.error(line, f"{cause}; correct or remove that")
    kinds, labels, children = array("B"), array("i"), array("i")
    offsets, lines = array("q", [0]), array("i")
    for line, keyword, numbers in rest:
        if keyword == "l" and len(numbers) == 1:
            _require_literals(text, line, numbers, variables)
            kinds.append(LITERAL)
            labels.append(numbers[0])
        elif keyword in ("a", "o") and len(numbers) >= (skipped := 1 if keyword == "a" else 2):
            inputs = numbers[skipped:]
            if numbers[skipped - 1] != len(inputs):
                cause = f"this node announces {numbers[skipped - 1]} children and has {len(inputs)}"
                raise text.error(line, f"{cause}; is the file cut short?")
            if inputs and not 0 <= min(inputs) <= max(inputs) < len(kinds):
                cause = (
                    f"this is node {len(kinds)}, counted from 0, and its children must be earlier"
                )
                raise text.error(line, cause)
            kinds.append(AND if keyword == "a" else OR)
            labels.append(0)
            children.fromlist(inputs)
        else:
            raise text.error(line, "expected `L LITERAL`, `A COUNT NODES` or `O VAR COUNT NODES`")
        offsets.append(len(children))
        lines.append(line)
    if not kinds:
        raise text.error(line, "the circuit has no node; true is `A 0` and false is `O 0 0`")
    notes: tuple[str, ...] = ()
    if len(kinds) < announced:
        cause = f"the header announces {announced} nodes, but there are {len(kinds)}"
        # Some writers miscount. Only a cut file also leaves nodes that nothing reads.
        if len(set(children)) < len(kinds) - 1:
            raise text.error(line, f"{cause} and several roots; the file is cut short")
        notes = (f"{text.name}: {cause}; check that the file is whole",)
    elif not text.content.endswith("\n") and len(set(children)) < len(kinds) - 1:
        notes = (f"{text.name}: the root misses some nodes; check that the last line is whole",)
    return ParsedCircuit(Gates(variables, kinds, labels, offsets, children), lines, notes)


def _read_d4(text: Text, rest: Iterator[Line], given: int | None, budget: Budget) -> ParsedCircuit:
    nodes: _Nodes = {}
    arcs: _Arcs = {}
    largest = 0
    for line, keyword, numbers in rest:
        if keyword in ("o", "a", "t", "f") and numbers[1:] == [0]:
            if numbers[0] in nodes:
                raise text.error(line, f"node {numbers[0]} is declared twice; keep one")
            nodes[numbers[0]] = line, keyword
        elif not keyword and len(numbers) >= 3 and not numbers[-1]:
            if literals := numbers[2:-1]:
                _require_literals(text, line, literals, given)
                largest = max(largest, max(literals), -min(literals))
            arcs.setdefault(numbers[0], []).append((line, numbers[1], literals))
        else:
            raise text.error(line, "expected a node `o|a|t|f ID 0` or an arc `FROM TO LITERALS 0`")
    for source, leaving in arcs.items():
        if source not in nodes or nodes[source][1] in "tf":
            raise text.error(leaving[0][0], f"an arc leaves {source}, which is no `o` or `a` node")
    root = _root(text, nodes, arcs)

    made, lines = GateList(), array("i")
    leaves: dict[int, int] = {}
    placed: dict[int, int] = {}
    entered: set[int] = set()
    pending = [root]
    while pending:
        budget.check()
        node = pending[-1]
        if node not in entered:
            entered.add(node)
            for line, target, _ in arcs.get(node, ()):
                if target in entered and target not in placed:
                    raise text.error(line, "this arc closes a cycle; a circuit has none")
                pending.append(target)
            continue
        if pending.pop() in placed:
            continue
        inputs = []
        for line, target, literals in arcs.get(node, ()):
            leaves |= {x: made.literal(x) for x in dict.fromkeys(literals) if x not in leaves}
            parts = [*map(leaves.__getitem__, literals), placed[target]]
            inputs.append(made.conjoin(parts) if literals else placed[target])
            lines.fromlist([line] * (len(made) - len(lines)))
        placed[node] = made.conjoin(inputs) if nodes[node][1] in "at" else made.disjoin(inputs)
        lines.append(nodes[node][0])
    notes = []
    if given is None:
        notes.append(f"{text.name}: taking {largest} variables, the largest named; --vars sets it")
    if arcs.keys() - placed.keys():
        notes.append(f"{text.name}: the root does not reach all nodes; check that it is whole")
    gates = made.verbatim(largest if given is None else given, placed[root])
    return ParsedCircuit(gates, lines, tuple(notes))


def _root(text: Text, nodes: _Nodes, arcs: _Arcs) -> int:
    """The node that no arc enters. Of several it is node 1, with which d4 begins."""
    unentered = dict(nodes)
    for line, target, _ in chain.from_iterable(arcs.values()):
        if target not in nodes:
            raise text.error(line, f"this arc ends at {target}, which is not declared")
        unentered.pop(target, None)
    if not unentered:
        raise text.error(line, "an arc enters every node, so there is a cycle and no root")
    root = 1 if 1 in unentered else next(iter(unentered))
    line, keyword = nodes[root]
    if root not in arcs and keyword in "oa" and len(nodes) > 1:
        raise text.error(line, "no arc leaves the root; the file is cut short")
    if len(unentered) > 1 and (root != 1 or root not in arcs):
        other = next(node for node in unentered if node != root)
        cause = f"no arc enters node {root} or node {other}, so the root is unclear"
        raise text.error(line, f"{cause}; is the file cut short?")
    return root


def _require_literals(text: Text, line: int, literals: list[int], variables: int | None) -> None:
    largest = max(map(abs, literals))
    if 0 in literals:
        raise text.error(line, "0 is not a literal; variables are numbered from 1")
    if variables is None:
        limits.require(largest, limits.VARIABLES, "variables", text.place(line))
    elif largest > variables:
        cause = f"variable {largest} is above the {variables} declared; raise that number"
        raise text.error(line, cause)
