from array import array

from fptkc.budget import Budget

def scan(
    content: str, begin: int, stop: int, first_line: int, largest: int, budget: Budget, /
) -> tuple[int, int, int, array[int], array[int], list[tuple[int, int, int, int, int]]]:
    """Read the lines that begin in [begin, stop) and hold only integers within ±`largest`.

    Gives the offset to go on from, the number of lines, how many of them were read and are not all
    zeros, the integers, the line of each 0, and the other lines that are not blank. Each of those
    is its two offsets, and the numbers of lines, integers and zeros before it.
    """
