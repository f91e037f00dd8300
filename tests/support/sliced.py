"""Plans to slice, and ways to count a slice that other processes can import."""

import math
import os
import random
import time
from pathlib import Path

from fptkc.budget import Budget
from fptkc.constraints import Formula, clause
from fptkc.engines.base import Attempt, Form
from fptkc.engines.question import Question
from fptkc.engines.slices.attempt import Sliced
from fptkc.engines.tables.candidates import candidates
from fptkc.engines.tables.engine import Tables
from fptkc.engines.tables.plans import Task
from fptkc.errors import InputError
from fptkc.solve.answers import count_slice as count_part


class Uncut(Attempt):
    """An attempt with no cutter of its own."""

    reason, advance = "test", None


def tables_for(formula, question=None, rank=0):
    """The tables' attempt along the planner's candidate of that rank."""
    question, budget = question or Question(), Budget()
    stream = candidates(Task.of(formula, question.algebra, budget), question.method, budget)
    forest = [next(stream) for _ in range(rank + 1)][-1].draw()
    return [*Tables(question.by(forest=forest), budget).propose(Form(formula))][-1]


def count_in_slices(formula, question, whole, budget, *, count_part, executor=None):
    form, question = Form(formula, question.show), question.by(executor=executor)
    attempt = Sliced(whole or Uncut(), form, question, count_part, budget)
    attempt.advance(math.inf, budget.jobs)
    return attempt.value(question.algebra)


def random_cnf(variables, clauses, seed=1):
    rng = random.Random(seed)
    scopes = (rng.sample(range(1, variables + 1), 3) for _ in range(clauses))
    return Formula.of(variables, [clause(v * rng.choice((1, -1)) for v in s) for s in scopes])


def refuse(formula, question, budget):
    raise InputError("this part is refused")


def linger(folder, formula, question, budget):
    """Never finishes. It leaves one file when it starts and another when it is stopped."""
    Path(folder, f"started {question.assumptions}").touch()
    try:
        while True:
            budget.check()
            time.sleep(0.005)
    finally:
        Path(folder, f"stopped {question.assumptions}").touch()


def hang_once(folder, formula, question, budget):
    """The first part of all names its process and waits to be killed. The others count."""
    try:
        os.symlink(str(os.getpid()), Path(folder, "victim"))
    except FileExistsError:
        return count_part(formula, question, budget)
    return linger(folder, formula, question, budget)


def names(folder, word):
    return {path.name.removeprefix(word) for path in folder.glob(f"{word}*")}


def wait_until(condition):
    for _ in range(6000):
        if condition():
            return
        time.sleep(0.01)
    raise AssertionError("it never happened")


def interrupt_after(folder, parts):
    """A budget that acts as Ctrl-C does, once that many lingering parts have started."""

    def progress(stage, fraction):
        if len(names(folder, "started")) >= parts:
            raise KeyboardInterrupt

    return Budget(progress=progress)
