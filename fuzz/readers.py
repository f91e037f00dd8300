"""Fuzz every reader with atheris. Any exception but an InputError or a LimitError is a fault.

    pip install atheris
    python fuzz/readers.py -max_total_time=60

The options are libFuzzer's. A failing input is saved as `crash-*`; give its name to run it again.

An input may hold further files, each below a line `=== NAME`. UVL can import them, and a fault tree
goes on in them. If nothing stands above the first, they are packed as a .npz archive, since
mutations of an archive would only fail its checksums.
"""

import io
import pkgutil
import re
import sys
import tempfile
import zipfile
from contextlib import suppress
from importlib import import_module
from pathlib import Path

import atheris
import numpy as np

with atheris.instrument_imports(include=["fptkc"]):
    import fptkc.formats
    import fptkc.languages
    from fptkc.budget import Budget
    from fptkc.errors import InputError, LimitError
    from fptkc.files import Text, read_text
    from fptkc.formats import detect, nnf, pace, vtree
    from fptkc.formats.dimacs import writer as dimacs
    from fptkc.formats.opb import writer as opb
    from fptkc.languages.eadt import text as eadt
    from fptkc.languages.obdd_and import text as obdd_and

    for module in pkgutil.walk_packages(fptkc.formats.__path__, "fptkc.formats."):
        import_module(module.name)

READERS = {
    "nnf": nnf.read,
    "eadt": eadt.read,
    "obdd_and": obdd_and.read,
    "gr": pace.read_graph,
    "td": pace.read_decomposition,
    "vtree": vtree.read,
}
CODES = [{}, {"generator": True}, {"transpose": True}]
CHOICES = {
    "openpsa": [{"mission_time": 10}, {"top": "g"}, {"unweighted": True}],
    "matrix": CODES,
    "alist": CODES,
}
SEEDS = [
    "c 1 Root\nc t pwmc\np cnf 4 3\nc p show 1 2 0\nc p weight -1 3/10 0\n1 -2 0\nx1 3 4 0\n2 0\n",
    "c ind 1 0\np cnf 3 2\nw 1 0.3\nw 2 -1\n1\n-2 0 3 0\nc MUST MULTIPLY BY 2**5\n%\n0\n",
    "p wpcnf 2 1 1\nw -1 1e-3 0\nvp 1 0\n1 2 0\n",
    "p cnf+ 3 3\nc weights 1 2 3 4 5 6\nk 2 1 2 -3 0\n1 1 2 <= 1\nw 2*1 3*-3 >= 3\n",
    "* #variable= 3 #constraint= 1\n* w -3 0.75\nmin: 1 x1;\n2 x1 ~x3 +1 x-2 != 2 ;\n",
    '#variable= 2 #constraint= 1\n"a" >= 1;\n3 * "a" -1 * "b\\u00e9" = 0;\n',
    "Title\ncr 1 0\np dnf 3 2\nc 1 A bool\nc varname 2 b\nc p optshow 2 0\nw 2 1/3\n1 2 0\n-3 0\n",
    "p cnf 0 0\nc t wmc\nc MUST MULTIPLY BY 3/8 0\nc p shows 1 0\nc p weight 1 0+1i 0\n",
    "one: 0.5 tea +milk >= 1e-1 ;\n@two -tea >= - 1\n* w 3 is odd\n",
    "t 1 0\na 2 0\n2 1 1 -2 3 0\n",
    "namespace n\ninclude\n Boolean.*\n"
    "features\n R {abstract, a {b [1, 'x']}}\n  [1..*]\n   A {c 2}\n"
    '   "B b" {c -0.5, constraint !A}\n  or /* x */\n   C\n'
    'constraints\n (A | C) & !"B b" => A <=> C // y\n sum(R, c) * A.c - 1 <= sum(c) / 3\n',
    "[1 0 1]\n[0 1 1]\n",
    'sep=;\nA title\na;b;c\n1,0;"0";1.0e+00\n;;\n0;1;1 # x\n',
    '<opsa-mef><define-fault-tree name="t"><define-gate name="g"><label>x</label><atleast min="2">'
    '<event name="a"/><not><gate name="c.h"/></not><house-event name="k"/></atleast></define-gate>'
    '<define-component name="c" role="private"><define-gate name="h"><or><event name="a"/><xor>'
    '<event name="b"/><constant value="true"/></xor></or></define-gate></define-component>'
    '<define-house-event name="k"/></define-fault-tree></opsa-mef>',
    '<opsa-mef><define-gate name="g"><event name="a"/></define-gate><define-basic-event name="a">'
    '<exponential><parameter name="p"/><system-mission-time/></exponential></define-basic-event>'
    '<define-parameter name="p"><pow><float value="1e-3"/><div><int value="3"/><log>'
    '<int value="2"/></log></div></pow></define-parameter></opsa-mef>',
    "3 2\n2 2\n1 2 1\n2 2\n1 0\n1 2\n2 0\n1 2\n2 3\n",
    'vars a b "c d" x1..x4 g[2,3]\na | ~b  # or\na ^ b ^ x1 = 0\n1 <= 3 x1 + 2*x2 - x3 <= 2\n',
    "x1 + 2 x2 = 1 mod 3\nx1 + a in {0, 2}\ntable(a, b: 01, 10)\nweight ~b 2/3\nshow a b\n",
    "ok → (c <-> ¬a ∧ b)\nnot a or true\nx <-> (a + b + c ≥ 2)\n",
    "nnf 5 4 2\nL 1\nL -1\nL 2\nA 2 1 2\nO 1 2 0 3\n",
    "o 1 0\na 2 0\nt 3 0\nf 4 0\n1 2 1 0\n1 3 -1 2 0\n2 3 0\n",
    "p tw 3 2\n1 2\n2 3\n",
    "s td 2 2 3\nb 1 1 2\nb 2 2 3\n1 2\n",
    "vtree 3\nL 0 1\nL 2 2\nI 1 0 2\n",
]


def compiled_seeds():
    """A tree and a diagram, as they are written."""
    system = fptkc.parse("a ^ b ^ c\nc | d\ne + f + g <= 1\nweight a 0.3")
    yield "".join(fptkc.languages.compile_eadt(system)._lines())
    yield "".join(fptkc.languages.compile_obdd_and(system)._lines())


def array_seeds():
    """A dense matrix as .npy and .npz, and a sparse one in each of SciPy's layouts."""

    def saved(value):
        np.save(file := io.BytesIO(), value)
        return file.getvalue()

    def archive(**arrays):
        return b"".join(b"\n=== %b.npy\n%b" % (k.encode(), saved(x)) for k, x in arrays.items())

    dense, ones, places = np.eye(2, 3, dtype=np.uint8), np.ones(2, bool), np.int8([0, 1])
    yield from (saved(dense), archive(H=dense))
    compressed = {"indices": places, "indptr": np.int8([0, 1, 2])}
    for form, arrays in {
        b"csr": {"data": ones, **compressed},
        b"csc": {"data": ones, **compressed},
        b"bsr": {"data": ones.reshape(2, 1, 1), **compressed},
        b"coo": {"data": ones, "row": places, "col": places},
        b"dia": {"data": dense, "offsets": places},
    }.items():
        yield archive(format=form, shape=np.int8([2, 2]), **arrays)


def try_input(data):
    """Give a single file on standard input, and several in a folder."""
    first, *rest = re.split(rb"\n=== (\w{1,20}\.\w{3})\n", data)
    others = {name.decode(): held for name, held in zip(rest[::2], rest[1::2], strict=True)}
    if others and not first:
        with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
            for name, held in others.items():
                archive.writestr(name, held)
        first, others = packed.getvalue(), {}
    if not others:
        sys.stdin = io.TextIOWrapper(io.BytesIO(first))
        return try_files("-", [])
    with tempfile.TemporaryDirectory() as folder:
        for name, held in {"first": first, **others}.items():
            Path(folder, name).write_bytes(held)
        return try_files(Path(folder, "first"), [Path(folder, name) for name in others])


def try_files(path, also):
    """Read as the command line would, under each of the format's options."""
    with suppress(LimitError), Budget(timeout=0.5, memory="256M") as budget:
        try:
            text = read_text(path, budget)
        except InputError:
            return
        kind = detect.detect(text)
        files = {"also": also} if kind == "openpsa" else {}
        for choices in CHOICES.get(kind, [{}]):
            try:
                found = READERS.get(kind, detect.read_theory)(text, budget, **choices, **files)
            except InputError:
                continue
            if kind in ("dimacs", "opb") and not found.formula.others and found.multiplier == 1:
                read_back(found, budget)


def read_back(theory, budget):
    """What is written must have the same names, weights and projection."""
    for writer in (dimacs, opb):
        again = detect.read_theory(Text("out", "".join(writer.write(theory, budget))), budget)
        assert again.names == theory.names
        assert (again.weights, again.show) == (theory.weights, theory.show)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as corpus:
        texts = (seed.encode() for seed in (*SEEDS, *compiled_seeds()))
        files = map(Path.read_bytes, sorted(Path(__file__).with_name("seeds").iterdir()))
        for index, seed in enumerate([*texts, *files, *array_seeds()]):
            Path(corpus, str(index)).write_bytes(seed)
        given = any(not word.startswith("-") for word in sys.argv[1:])
        options = ["-max_len=1024", "-timeout=5", *sys.argv[1:], *([] if given else [corpus])]
        atheris.Setup([sys.argv[0], *options], try_input)
        atheris.Fuzz()
