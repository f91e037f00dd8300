"""Lists the solutions of a system's rules over integers with Gecode, through MiniZinc."""

import math
import os
import subprocess
import time

from fptkc.modelling import expressions as nodes
from fptkc.modelling.integers import Accepted, Distinct, Integer
from fptkc.modelling.lowering import linear_terms

_JOINS = {Distinct: "all_different", nodes.And: "forall", nodes.Or: "exists"}


def listed(system, limit):
    """The seconds and the solutions found, with the smallest domain first, on all cores."""
    rules = system.theory().coding.rules
    names = {name: f"v{i}" for i, name in enumerate(rules.domains)}
    lines = ['include "all_different.mzn";', 'include "regular.mzn";', "output [];"]
    lines += (
        f"var {d.values[0]}..{d.values[-1]}: {names[d.name]};" for d in rules.domains.values()
    )
    lines += (f"constraint {text(rule, names)};" for rule in rules.condition.operands)
    lines.append(
        f"solve :: int_search([{', '.join(names.values())}], first_fail, indomain_min) satisfy;"
    )
    options = f"--solver gecode -a --non-unique -p {os.cpu_count()} -t {1000 * limit} -"
    start = time.perf_counter()
    done = subprocess.run(
        ["minizinc", *options.split()],
        input="\n".join(lines),
        capture_output=True,
        text=True,
        check=True,
    )
    return time.perf_counter() - start, done.stdout.count("-" * 10)


def text(node, names):
    if isinstance(node, Integer):
        return names[node.name]
    if isinstance(node, nodes.Sum):
        terms, offset = linear_terms(node)
        parts = [f"{c} * {text(x, names)}" if c != 1 else text(x, names) for c, x in terms]
        return f"({' + '.join(parts + [str(offset)] * bool(offset or not parts))})"
    parts = [text(x, names) for x in node.operands]
    items = f"[{', '.join(parts)}]"
    if isinstance(node, nodes.Comparison):
        spans, modulus = node.data
        return member(f"({parts[0]} mod {modulus})" if modulus else parts[0], sorted(spans))
    if isinstance(node, nodes.Element):
        return f"[{', '.join(parts[1:])}][{parts[0]} + 1]"
    if isinstance(node, Accepted):
        (steps, accepting), values = node.data, range(1 + max(v for _, v in node.data[0]))
        states = 1 + max(steps.values())
        table = [steps.get((q, v), -1) + 1 for q in range(states) for v in values]
        moves = f"array2d(1..{states}, 1..{len(values)}, {table})"
        shape, ends = f"{states}, {len(values)}", {q + 1 for q in accepting}
        return f"regular([x + 1 | x in {items}], {shape}, {moves}, 1, {ends})"
    if isinstance(node, nodes.Function):
        return f"abs({parts[0]})" if node.data == "abs" else f"{node.data}({items})"
    return f"{_JOINS[type(node)]}({items})"


def member(value, spans):
    (low, high), (first, last) = spans[0], spans[-1]
    if len(spans) == 2 and (low, last) == (-math.inf, math.inf) and first == high + 2:
        return f"({value} != {high + 1})"
    if len(spans) == 1 and low in (high, -math.inf):
        return f"({value} {'=' if low == high else '<='} {high})"
    if len(spans) == 1 and high == math.inf:
        return f"({value} >= {low})"
    return f"({value} in { {x for a, b in spans for x in range(a, b + 1)} })"
