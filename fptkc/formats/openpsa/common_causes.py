"""Common-cause groups: a member fails if any event occurs that fails a set which holds it.

Those events are independent, and their probabilities depend on the size of the set alone.
"""

import math
from functools import partial
from itertools import combinations

from fptkc import limits
from fptkc.budget import Budget
from fptkc.files.text import excerpt
from fptkc.formats.openpsa.definitions import Definitions, whole_number
from fptkc.formats.openpsa.distributions import require_probabilities
from fptkc.formats.openpsa.intervals import ONE, ZERO, Real
from fptkc.formats.openpsa.operations import Functions, require, total
from fptkc.formats.xml_elements import Element

_MOST_EVENTS = 100_000  # in one group
_FIRST_LEVELS = {"beta-factor": 2, "mgl": 2, "alpha-factor": 1, "phi-factor": 1}
_PHI_TOLERANCE = ONE / Real(10_000)


def expanded(group: Element, model: Definitions, budget: Budget) -> dict[Element, list[Element]]:
    """The new basic events that fail each member. They are named like `pumps[a,b]`."""
    if (kind := group["model"].lower()) not in _FIRST_LEVELS:
        known = "beta-factor, MGL, alpha-factor or phi-factor"
        raise group.error(f"the model of a group is {known}, not {excerpt(group['model'])}")
    parts = {child.tag.removesuffix("s"): child for child in group.children}
    if len(group.children) != 3 or set(parts) != {"member", "distribution", "factor"}:
        raise group.error("a group holds <members>, <distribution>, and <factors> or one <factor>")
    if len(members := model.members[group]) < 2:
        raise group.error("a group needs two members or more")
    parts["distribution"].require_children(1)
    factors = _factors(parts["factor"], kind, len(members))
    highest = _FIRST_LEVELS[kind] + len(factors) - 1
    causes, count = {member: list[Element]() for member in members}, 0

    def made(tag: str, *children: Element, **attributes: str) -> Element:
        element = Element(tag, attributes, group.text, group.line)
        element.children += children
        return element

    for size in (1, len(members)) if kind == "beta-factor" else range(1, highest + 1):
        count += math.comb(len(members), size)
        limits.require(count, _MOST_EVENTS, "events in a common-cause group", group.place)
        sizes = (made("int", value=str(n)) for n in (len(members), size))
        share = made(_tag(kind), *sizes, *parts["distribution"].children, *factors)
        for failed in budget.watch(combinations(members, size)):
            name = f"{model.names[group]}[{','.join(member['name'] for member in failed)}]"
            model.add(event := made("define-basic-event", share, name=name), name)
            for member in failed:
                causes[member].append(event)
    return causes


def _factors(given: Element, kind: str, members: int) -> list[Element]:
    """The factors' expressions by level. A level that is left out follows the one before."""
    first, found = _FIRST_LEVELS[kind], dict[int, Element]()
    level, listed = first - 1, given.children if given.tag == "factors" else [given]
    for factor in listed:
        if factor.tag != "factor":
            raise factor.error(f"<factors> holds <factor> elements, not <{factor.tag}>")
        factor.require_children(1)
        level = whole_number(factor, "level") if "level" in factor.attributes else level + 1
        found[first if kind == "beta-factor" and level == members else level] = factor.children[0]
    if kind == "beta-factor" and (len(listed) != 1 or first not in found):
        raise given.error(f"the beta-factor model takes one factor, of level {members}")
    levels = range(first, first + len(listed))
    if not levels or set(found) != set(levels) or levels[-1] > members:
        cause = f"the levels run from {first} up to at most {members}, with no gap and no repeat"
        raise given.error(cause)
    return [found[level] for level in levels]


def _probability(kind: str, members: Real, size: Real, overall: Real, *factors: Real) -> Real:
    """That of one event which fails k given members of n, where each has the `overall` one."""
    require_probabilities("its distribution or a factor", overall, *factors)
    n, k = members.floor(), size.floor()
    if kind == "beta-factor":
        return overall * (ONE - factors[0] if k == 1 else factors[0])
    if kind == "phi-factor":
        excess = total(*factors) - ONE
        require(-_PHI_TOLERANCE <= excess <= _PHI_TOLERANCE, "its factors do not sum to 1")
        return overall * factors[k - 1]
    if kind == "mgl":
        share = math.prod(factors[: k - 1], start=ONE - (*factors, ZERO)[k - 1])
    else:
        share = size * factors[k - 1] / total(*(Real(i) * x for i, x in enumerate(factors, 1)))
    return overall * share / Real(math.comb(n - 1, k - 1))


def _tag(kind: str) -> str:
    """No tag in a file has a space, so none is taken for this one."""
    return f'define-ccf-group model="{kind}"'


SHARES: Functions = {_tag(kind): ((), partial(_probability, kind)) for kind in _FIRST_LEVELS}
