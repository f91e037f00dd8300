"""`fptkc marginals --given`: a row of probabilities for each row of evidence in a CSV file."""

import csv
import io
import json
import re
from argparse import Namespace

import numpy as np

from fptkc.cli import options
from fptkc.cli.assignments import Asked, csv_cell, spelled
from fptkc.errors import InputError
from fptkc.files import Text, read_text
from fptkc.questions.columns import resolved
from fptkc.questions.prepared import Prepared


def run(arguments: Namespace, asked: Asked) -> None:
    """Without --of, the columns are the shown variables that are not given."""
    text, resolver, budget = read_text(arguments.given, asked.budget), asked.resolver, asked.budget
    (top, header), *rows = _records(text)
    header = [name.removeprefix("'") for name in header]
    with options.naming_errors(text.place(top)):
        known = set(resolved(header, resolver.naming)[1])
    shown = *resolver.booleans, *(resolver.valued.shown if resolver.valued else ())
    wanted = [x for x in shown if x not in known]
    if arguments.of is not None:
        with options.naming_errors("--of"):
            wanted = resolved(arguments.of, resolver.naming)[1]
    asked.weights()  # They apply from here on, unless they are left out.
    prepared = Prepared(resolver, asked.subject, (None, header), budget=budget)
    values = np.array([cells for _, cells in rows], object).reshape(len(rows), len(header))
    prepared._given.encoded(values, lambda row: text.place(rows[row][0]))
    columns, names, kept = prepared._columns(wanted), list[str](), list[int]()
    found = prepared.marginals(wanted, given=values)
    width = found.shape[-1] if columns.is_valued else 1
    for index, (name, domain) in enumerate(zip(columns.names, columns.domains, strict=True)):
        names += [spelled(name, value) for value in domain.values] if domain else [name]
        kept += (index * width + i for i in (range(domain.size) if domain else [min(width - 1, 1)]))
    cells = ([f"{x:.12g}" for x in row.ravel()[kept].tolist()] for row in found)
    if arguments.json:
        records = [
            {k: None if x == "nan" else x for k, x in zip(names, row, strict=True)} for row in cells
        ]
        options.answer(arguments, [json.dumps(records)])
    else:
        options.answer(arguments, [",".join(map(csv_cell, names))])
        options.answer(arguments, map(",".join, cells))


def _records(text: Text) -> list[tuple[int, list[str]]]:
    """The header and the rows, each with its line. Empty rows and trailing columns are dropped."""
    stated = re.match(r'(?i)"?sep=(.)"?\n', text.content)
    top = re.sub(r'"[^"]*"|\[[^\]]*\]', "", re.match(r"\s*.*", text.content)[0])  # type: ignore[index]
    delimiter = stated[1] if stated else max(",;\t", key=top.count)
    reader = csv.reader(io.StringIO(text.content), delimiter=delimiter, skipinitialspace=True)
    found = list[tuple[int, list[str]]]()
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            while cells and not cells[-1]:
                cells.pop()
            if cells and not (stated and reader.line_num == 1):
                found.append((reader.line_num, cells))
                if len(cells) != len(found[0][1]):
                    header = f"the header in line {found[0][0]} names {len(found[0][1])}"
                    raise csv.Error(f"this row has {len(cells)} values, but {header}")
    except csv.Error as error:
        raise text.error(reader.line_num, str(error)) from None
    if not found:
        raise InputError(f"{text.name} is empty; its first line must name the given variables")
    return found
