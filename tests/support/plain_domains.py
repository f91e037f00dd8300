"""The solutions of a network, one by one: what the tests hold the kernel against."""

from collections.abc import Iterator

from fptkc.engines.domains.network import Network


def models(network: Network) -> Iterator[list[int]]:
    """The true literals of each solution."""
    width, places = network.width, len(network.options)

    def extend(alive: int, lanes: set[int]) -> Iterator[set[int]]:
        if not lanes:
            yield set()
            return
        first = min(lanes) * width
        for place in range(first, first + width):
            if alive >> place & 1 and (option := network.options[place]) >= 0:
                row = network.compatible[option * places // 8 : (option + 1) * places // 8]
                own = {i // width for i, other in enumerate(network.options) if other == option}
                for rest in extend(alive & int.from_bytes(row, "little"), lanes - own):
                    yield {option} | rest

    triples = [network.triples[i : i + 3] for i in range(0, len(network.triples), 3)]
    for options in extend(-1, set(range(places // width))):
        if not any(map(options.issuperset, triples)):
            yield [literal for option in options for literal in network.owned[option]]
