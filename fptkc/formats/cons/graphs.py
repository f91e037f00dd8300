"""The conditions on graphs, such as `path(x, y: (a, b), (b, c): a, c)`."""

from collections.abc import Sequence
from typing import Any, cast

from fptkc.constraints.connectivity import Components, Cycle, Reach
from fptkc.errors import InputError
from fptkc.formats.cons.tokens import Cursor
from fptkc.modelling.expressions import Condition, Expression
from fptkc.modelling.graphs import Subgraph


def read(name: str, items: Sequence[Condition], tokens: Cursor) -> Expression:
    """The call after its items: a colon, the nodes and edges, and perhaps a colon and nodes."""
    tokens.expect(":", "a comma, or a colon and the edges, as in (a, b), (b, c)")
    nodes: dict[str | int, None] = {}
    edges = []
    while tokens.token[0] not in (":", ")"):
        if tokens.token[0] == "(":
            edges.append(tokens.labels("(", ")"))
            if len(edges[-1]) != 2:
                raise InputError("an edge has two ends, as in (a, b)")
            nodes.update(dict.fromkeys(edges[-1]))
        else:
            nodes[tokens.label()] = None
        tokens.accept(",")
    given = tokens.labels(":", ")") if tokens.token[0] == ":" else tokens.take() and None
    method = name.removeprefix("induced_")
    part, size = ("edge", len(edges)) if method == name else ("node", len(nodes))
    if len(items) != size:
        raise InputError(f"{name} takes a condition for each {part}: {size}, not {len(items)}")
    call: Any = getattr(Subgraph(nodes, edges, items, method != name, name == "reaches"), method)
    wanted = 2 if method in ("path", "reaches") else 0
    if method != "connected" and len(given or ()) != wanted:
        raise InputError(f"{name} takes {wanted or 'no'} nodes after its edges and a colon")
    return cast(Expression, call(given) if method == "connected" else call(*given or ()))


def written(body: Any, words: Any) -> str | None:
    """The text, if it is of a built-in kind on a graph. `words` gives that of a literal."""
    if not isinstance(rule := getattr(body, "rule", None), Components | Cycle | Reach):
        return None
    edges, induced = getattr(rule, "edges", rule.scopes), getattr(rule, "induced", False)
    nodes = dict.fromkeys([*rule.vertices(), *rule.terminals])
    ends = set() if induced else {node for edge in edges for node in edge}
    parts: list[Any] = [
        [words[x] if x else str(i in body.fixed).lower() for i, x in enumerate(body.items)],
        [*(node for node in nodes if node not in ends), *edges],
    ]
    is_whole = isinstance(rule, Components) and len(nodes) == len(rule.terminals)
    if rule.name in ("path", "reaches", "connected") and not is_whole:
        parts.append(rule.terminals)
    text = f"{'induced_' * induced}{rule.name}({': '.join(', '.join(map(str, p)) for p in parts)})"
    if isinstance(rule, Components) and rule.name == "components":
        text += f" in {{{', '.join(f'{low}..{high}' for low, high in rule.counts)}}}"
    return text if body.wanted else f"~({text})"
