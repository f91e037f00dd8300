"""From a fault tree to a theory whose solutions are the states in which the top event occurs.

The basic events below the top gate are the variables, and their probabilities are the weights.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import cache

from fptkc.budget import Budget
from fptkc.constraints.origins import Origins, Stretch
from fptkc.constraints.theory import Theory
from fptkc.errors import InputError
from fptkc.files.text import Text, excerpt
from fptkc.formats.foreign import UNKNOWN
from fptkc.formats.numbers import is_integer, parse_integer
from fptkc.formats.openpsa.definitions import EVENTS, Definitions, unsupported
from fptkc.formats.openpsa.gates import TRUE, Gates
from fptkc.formats.openpsa.probabilities import parse_number, probabilities
from fptkc.formats.openpsa.rewriting import narrowed
from fptkc.formats.openpsa.walk import bottom_up
from fptkc.formats.xml_elements import Element, parse

# The number of arguments of each connective, where None is one or more.
_CONNECTIVES = {
    **dict.fromkeys(("and", "or", "nand", "nor", "xor", "iff", "atleast", "cardinality")),
    "not": 1,
    "imply": 2,
    "constant": 0,
    "define-gate": 1,
}
_LEAVES = ("define-basic-event", "define-house-event")


def read(
    text: Text,
    budget: Budget | None = None,
    *,
    top: str | None = None,
    mission_time: object = None,
    unweighted: bool = False,
) -> Theory:
    """Read the tree below the gate `top`. If it is `unweighted`, no probability is looked at."""
    budget, time = budget or Budget(), _time(mission_time)
    budget.report("reading")
    if (root := parse(text, budget, ("label", "attributes"))).tag != "opsa-mef":
        raise root.error(UNKNOWN)
    model = Definitions(root, budget)

    @cache
    def below(element: Element) -> Sequence[Element]:
        if element.tag in _LEAVES and element in model.names:
            return ()
        if element.tag in _CONNECTIVES and (element.tag != "define-gate" or element in model.names):
            element.require_children(_CONNECTIVES[element.tag])
        elif element.tag not in EVENTS:
            raise unsupported(element, "in a gate")
        return model.below(element)

    used = {each for user in bottom_up(model.gates, below, budget) for each in below(user)}
    chosen = _top(model, [gate for gate in model.gates if gate not in used], top, root)
    order = list(bottom_up([chosen], below, budget))
    events = [element for element in order if element.tag == "define-basic-event"]
    gates, literals = Gates(len(events), budget), {event: v for v, event in enumerate(events, 1)}
    for element in budget.watch(order):
        if element not in literals:
            literals[element] = _literal(element, [literals[x] for x in below(element)], gates)
    found, notes = ([], []) if unweighted else _probabilities(events, model, time, budget)
    budget.report("rewriting the gates")
    gates, output = narrowed(gates, literals[chosen])
    formula = gates.formula(output)
    return Theory(
        formula,
        len(events),
        {v: model.names[event] for v, event in enumerate(events, 1)},
        {x: w for v, p in enumerate(found, 1) for x, w in ((v, p), (-v, 1 - p))},
        notes=tuple(notes),
        origins=Origins(Stretch([0, len(formula)], [chosen.line], text.name)),
    )


def _time(given: object) -> Fraction | None:
    if given is None:
        return None
    try:
        if (time := parse_number(str(given), "")) >= 0:
            return time
    except InputError:
        pass
    raise InputError(
        f"the mission time is a number from 0 up, as in 8760, not {excerpt(str(given))}"
    )


def _top(model: Definitions, unused: list[Element], name: str | None, root: Element) -> Element:
    """The gate of this name, or else the only one that nothing refers to."""
    if not unused:
        raise root.error("the model defines no gate; a fault tree needs <define-gate>")
    listed = ", ".join(excerpt(model.names[gate]) for gate in unused[:8])
    listed += ", ..." * (len(unused) > 8)
    if name is None and len(unused) > 1:
        cause = f"there are {len(unused)} top gates: {listed}"
        raise unused[1].error(f"{cause}; pick one with --top, or top= in Python")
    found = unused[0] if name is None else model.event(str(name))
    if not found or found.tag != "define-gate":
        raise root.error(f"no gate is called {excerpt(str(name))}; the top gates are {listed}")
    return found


def _literal(element: Element, inputs: list[int], gates: Gates) -> int:
    match tag := element.tag:
        case "define-house-event" | "constant":
            value = element if tag == "constant" else next(iter(element.children), None)
            if value and value.tag not in ("constant", "bool"):
                raise unsupported(value, 'in a house event; write <constant value="true"/>')
            return TRUE if value and value.truth() else -TRUE
        case "or" | "nor":
            return gates.any_of(inputs) * (1 if tag == "or" else -1)
        case "and" | "nand":
            return gates.any_of(-x for x in inputs) * (1 if tag == "nand" else -1)
        case "imply":
            return gates.any_of([-inputs[0], inputs[1]])
        case "xor" | "iff":  # Each <-> of a chain is a negated XOR.
            return gates.odd(inputs) * (1 if tag == "xor" or len(inputs) % 2 else -1)
        case "atleast":
            return gates.between(inputs, _bound(element, "min"), len(inputs))
        case "cardinality":
            if (low := _bound(element, "min")) > (high := _bound(element, "max")):
                raise element.error("min is above max")
            return gates.between(inputs, low, high)
    return -inputs[0] if tag == "not" else inputs[0]


def _bound(element: Element, attribute: str) -> int:
    if not is_integer(value := element[attribute]) or value[0] == "-":
        raise element.error(f"{attribute} is a whole number from 0 up, not {excerpt(value)}")
    return parse_integer(value, element.place)


def _probabilities(
    events: list[Element], model: Definitions, time: Fraction | None, budget: Budget
) -> tuple[list[Fraction], list[str]]:
    """Those of all the events, or of none."""
    if not (lacking := [event for event in events if not event.children]):
        return probabilities(events, model, time, budget)
    if len(lacking) == len(events):
        cause = "no basic event has a probability, so the count is of the states that fail"
        return [], [f"{events[0].place}: {cause}"]
    raise lacking[0].error(
        f"the basic event {excerpt(model.names[lacking[0]])} has no probability, though others do; "
        "give it one, or count the states that fail with --unweighted"
    )
