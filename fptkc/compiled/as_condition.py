"""A circuit as a condition on a system's variables, which are matched by name."""

from typing import TYPE_CHECKING, Any

from fptkc.circuit.gates import AND, Gates
from fptkc.errors import InputError
from fptkc.modelling.expressions import And, Expression, Literal, Or
from fptkc.modelling.functions import any_of
from fptkc.modelling.model import Model
from fptkc.modelling.naming import Naming
from fptkc.modelling.spelling import quote

if TYPE_CHECKING:
    from fptkc.modelling.encoding import Coding


def as_condition(gates: Gates, naming: Naming, coding: "Coding | None", model: Model) -> Expression:
    """It holds where the gates do. An unnamed variable goes by its number."""
    used = set(map(abs, gates.labels))
    leaves = {
        v: _boolean(naming.names.get(v, v), model) for v in range(1, naming.count + 1) if v in used
    }
    for name, code in coding.codes.items() if coding else ():
        domain, own = naming.domains[name], model._naming.domains.get(name)
        if not own or own.values != domain.values:
            raise InputError(f"the system needs the circuit's {quote(name)}, with the same values")
        for index, bit in enumerate(code.bits):
            leaves[bit] = _bit(model[name], domain.values, code.encoding, index)
    made: list[Expression] = []
    for gate, label in enumerate(gates.labels):
        if label and abs(label) not in leaves:  # It stands for a factor, which is no condition.
            made.append(And())
        elif label:
            made.append(leaves[label] if label > 0 else ~leaves[-label])
        else:
            kind = And if gates.kinds[gate] == AND else Or
            made.append(kind(tuple(made[child] for child in gates.inputs(gate))))
    return made[-1]


def _boolean(name: str | int, model: Model) -> Expression:
    number = model._naming.index.number(name) if isinstance(name, str) else name
    if not number or not isinstance(found := number in model and model[number], Literal):
        shown = quote(name) if isinstance(name, str) else f"@{name}"
        raise InputError(f"the system lacks the circuit's variable {shown}; declare it first")
    return found


def _bit(variable: Any, values: "range | tuple[Any, ...]", encoding: str, index: int) -> Any:
    """What one bit of a code says of its variable."""
    if encoding == "one-hot":
        return variable == values[index]
    if isinstance(values, range):
        position, unit = variable - values.start, 1 << index
        return position > index if encoding == "order" else position % (2 * unit) >= unit
    holds = (p > index if encoding == "order" else p >> index & 1 for p in range(len(values)))
    return any_of(variable == value for value, true in zip(values, holds, strict=True) if true)
