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
from fptkc.formats.openpsa.common_causes import expanded
from fptkc.formats.openpsa.definitions import (
    EVENTS,
    MISSION_TIME,
    Definitions,
    bottom_up,
    unsupported,
    whole_number,
)
from fptkc.formats.openpsa.gates import TRUE, Gates
from fptkc.formats.openpsa.probabilities import parse_number, probabilities
from fptkc.formats.openpsa.rewriting import narrowed
from fptkc.formats.xml_elements import Element, parse

# The numbers of arguments of each connective, with none for one or more.
_CONNECTIVES = {
    **dict.fromkeys(("and", "or", "nand", "nor", "xor", "iff", "atleast", "cardinality"), ()),
    "not": (1,),
    "imply": (2,),
    "constant": (0,),
    "define-gate": (1,),
}
_LEAVES = ("define-basic-event", "define-house-event")

# A hypothesis made of these is false in each cut set that has none of its events.
_COHERENT = ("hypothesis", "and", "or", "atleast", "basic-event")


def read(
    text: Text,
    budget: Budget,
    *,
    top: str | None = None,
    mission_time: object = None,
    unweighted: bool = False,
    also: Sequence[Text] = (),
) -> Theory:
    """Read the tree below the gate `top`, from a model that may go on in the files `also`.

    If it is `unweighted`, no probability is looked at.
    """
    time = _time(mission_time)
    roots = [_root(each, budget) for each in (text, *also)]
    model = Definitions(roots, budget)
    causes = cache(lambda group: expanded(group, model, budget))

    @cache
    def below(element: Element) -> Sequence[Element]:
        if element.tag in _LEAVES and element in model.names:
            if element in model.clashes:
                raise model.clashes[element]
            return causes(model.groups[element])[element] if element in model.groups else ()
        if element.tag in _CONNECTIVES and (element.tag != "define-gate" or element in model.names):
            element.require_children(*_CONNECTIVES[element.tag])
        elif element.tag not in EVENTS:
            raise unsupported(element, "in a gate")
        return model.below(element)

    if top is None:  # A fault anywhere may be the reason that some gate seems to be the top.
        if model.clashes:
            raise next(iter(model.clashes.values()))
        list(bottom_up(model.gates, below, budget))
    chosen = _top(model, top, roots[0])
    order = list(bottom_up([chosen], below, budget))
    skipped = _skipped_notes(model, order, top is not None, budget)
    events = [x for x in order if x.tag == "define-basic-event" and x not in model.groups]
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
        notes=(*(note for each in also for note in each.notes), *skipped, *notes),
        origins=Origins(Stretch([0, len(formula)], [chosen.line], chosen.text.name)),
    )


def _root(text: Text, budget: Budget) -> Element:
    if (root := parse(text, budget, ("label", "attributes"))).tag not in ("opsa-mef", "open-psa"):
        raise root.error(f"an Open-PSA file opens with <opsa-mef> or <open-psa>, not <{root.tag}>")
    return root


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


def _top(model: Definitions, name: str | None, root: Element) -> Element:
    """The gate of this name, or else the only one that nothing refers to."""
    if not model.gates:
        raise root.error("the model defines no gate; a fault tree needs <define-gate>")
    if name is None:
        found, what = model.tops(), "top gates"
    elif (known := model.event(name := str(name))) and known.tag == "define-gate":
        return known
    else:
        found, what = [x for x in model.gates if x["name"] == name], "private gates of that name"
    if len(found) == 1:
        return found[0]
    gates = found or model.tops() or model.gates
    listed = ", ".join(excerpt(model.names[gate]) for gate in gates[:8])
    listed += ", ..." * (len(gates) > 8)
    if not found:
        raise root.error(f"no gate is called {excerpt(str(name))}; the top gates are {listed}")
    cause = f"there are {len(found)} {what}: {listed}"
    raise found[1].error(f"{cause}; pick one with --top, or top= in Python")


def _literal(element: Element, inputs: list[int], gates: Gates) -> int:
    match tag := element.tag:
        case "define-house-event" | "constant":
            element.require_children(min(len(element.children), 1))
            value = element if tag == "constant" else next(iter(element.children), None)
            if value and value.tag not in ("constant", "bool"):
                raise unsupported(value, 'in a house event; write <constant value="true"/>')
            return TRUE if value and value.truth() else -TRUE
        case "or" | "nor" | "define-basic-event":  # The last is a member of a group.
            return gates.any_of(inputs) * (-1 if tag == "nor" else 1)
        case "and" | "nand":
            return gates.any_of(-x for x in inputs) * (1 if tag == "nand" else -1)
        case "imply":
            return gates.any_of([-inputs[0], inputs[1]])
        case "xor" | "iff":  # Each <-> of a chain is a negated XOR.
            return gates.odd(inputs) * (1 if tag == "xor" or len(inputs) % 2 else -1)
        case "atleast":
            return gates.between(inputs, whole_number(element, "min"), len(inputs))
        case "cardinality":
            if (low := whole_number(element, "min")) > (high := whole_number(element, "max")):
                raise element.error("min is above max")
            return gates.between(inputs, low, high)
    return -inputs[0] if tag == "not" else inputs[0]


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
        "give it one, name its file with --also, or count the states that fail with --unweighted"
    )


def _skipped_notes(
    model: Definitions, order: Sequence[Element], is_named: bool, budget: Budget
) -> list[str]:
    """A note for each kind of part that is skipped. One that could change the answer is refused.

    The `order` is all that lies below the top gate, and then that gate, which the user may have
    named. Otherwise the question is about the whole model, so each of its rules counts.
    """
    rules = [x for x in model.skipped if x.tag in ("define-substitution", "define-alignment")]
    reached = set(bottom_up(order, model.below, budget)) if rules else set()
    is_timed = any(element.tag in MISSION_TIME for element in reached)
    for rule in rules:
        if rule.tag == "define-alignment":  # A phase scales the time, and sets house events.
            settings = [each for phase in rule.children for each in phase.children]
            is_plain = not is_timed and all(each.tag == "set-house-event" for each in settings)
            touched = {model.event(each.attributes.get("name", "")) for each in settings}
        else:
            hypotheses = [each for each in rule.children if each.tag == "hypothesis"]
            inside = bottom_up(hypotheses, lambda element: element.children, budget)
            is_plain = all(x.tag in _COHERENT and x.attributes.get("min") != "0" for x in inside)
            touched = set(bottom_up([rule], model.below, budget))
        if not (is_named and is_plain and None not in touched and reached.isdisjoint(touched)):
            raise unsupported(rule, "")
    cause = f"is skipped; the answer is for the gate {model.names[order[-1]]!r} alone"
    firsts = {element.tag: element for element in reversed(model.skipped)}
    noted = ("define-event-tree", "define-substitution", "define-alignment")
    return [f"{firsts[tag].place}: <{tag}> {cause}" for tag in noted if tag in firsts]
