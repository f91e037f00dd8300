"""The parts of a model that are not read. One that could change the answer is refused."""

from collections.abc import Sequence

from fptkc.budget import Budget
from fptkc.formats.openpsa.definitions import MISSION_TIME, Definitions, bottom_up, unsupported
from fptkc.formats.xml_elements import Element

# A hypothesis made of these is false in each cut set that has none of its events.
_COHERENT = ("hypothesis", "and", "or", "atleast", "basic-event")


def skipped_notes(
    model: Definitions, order: Sequence[Element], is_named: bool, budget: Budget
) -> list[str]:
    """A note for each kind that is skipped.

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
