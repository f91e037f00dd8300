"""A walk over elements and their definitions, without recursion."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from fptkc.budget import Budget
from fptkc.files.text import excerpt
from fptkc.formats.xml_elements import Element


def bottom_up(
    roots: Iterable[Element], below: Callable[[Element], Sequence[Element]], budget: Budget
) -> Iterator[Element]:
    """Each element once, after those `below` it. A cycle is refused."""
    is_done: dict[Element, bool] = {}
    stack: list[tuple[Element | None, Iterator[Element]]] = [(None, iter(roots))]
    while stack:
        budget.check()
        if (element := next(stack[-1][1], None)) is None:
            if finished := stack.pop()[0]:
                is_done[finished] = True
                yield finished
        elif element not in is_done:
            is_done[element] = False
            stack.append((element, iter(below(element))))
        elif not is_done[element]:
            path = [each for each, _ in stack if each and each.tag.startswith("define-")]
            names = [excerpt(each["name"]) for each in (*path[path.index(element) :], element)]
            shown = names if len(names) < 9 else [*names[:6], "...", names[-1]]
            raise element.error(f"the definitions run in a cycle: {' -> '.join(shown)}")
