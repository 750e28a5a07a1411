"""The order in which a block's models are compiled and its fits are sent."""

from contextlib import contextmanager

from oilcast.common.months import Month
from oilcast.plan.fits import Block, Fit
from oilcast.run import block


class OneAtATime:
    """Stands for the workers. It completes tasks in the order submitted, without running them."""

    def __init__(self):
        self.waiting = []
        self.events = []

    @contextmanager
    def queue(self):
        yield self

    def submit(self, tasks, *, priority):
        self.waiting += tasks.items()

    def completed(self):
        while self.waiting:
            label, task = self.waiting.pop(0)
            (argument,) = task.args
            if task.func is block.compile_model:
                self.events.append(f"compile {argument}")
                yield label, None
            else:
                self.events += [f"fit {fit.model}" for fit in argument]
                yield label, block.BatchResult({fit.path: [0, 0] for fit in argument}, [])


def test_each_fit_waits_for_its_own_model_and_no_later_one(tmp_path):
    costs = {"robust_var": 9, "sv": 2, "no_change": 1, "finished": 5}
    fits = [
        Fit(name, Month("2008-01", "M"), 1, "a-b-c", seconds, name, compiles=name != "no_change")
        for name, seconds in costs.items()
    ]
    (tmp_path / fits[-1].path).parent.mkdir(parents=True)
    (tmp_path / fits[-1].path).touch()
    work = type("Work", (), {"blocks": {"all": Block(fits, missing=fits[:-1], version="0")}})
    workers = OneAtATime()
    block.fit_block(tmp_path, work, "all", workers, receipt=tmp_path / "receipts/0.json")
    assert workers.events == [
        "compile sv",
        "fit no_change",
        "compile robust_var",
        "fit sv",
        "fit robust_var",
    ]
