"""A file that has been audited, kept open in EPANET to be run again with something changed."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace

from cardio.epanet.engine import Engine, EngineError, SteadySolution
from cardio.network.graph import NONE
from legacy_ports.sizing.audit import Audited, run_cases
from legacy_ports.sizing.cases import DesignCase, emergency
from legacy_ports.sizing.run import PipeWork
from legacy_ports.sizing.runner import CaseRunner, impose

TRIALS = 400  # when a file's run out, EPANET freezes its pumps' states, and may run them backwards


class Rerun(CaseRunner):
    """Use it in a `with` block. `peak` is the case in which a fire or an outage finds it."""

    def __init__(self, audited: Audited) -> None:
        problem = audited.problem
        self.audited = audited
        self.peak = emergency(audited.system, problem.asked, "the peak", kind="fire")
        super().__init__(audited.file, (*problem.cases, self.peak), problem.most_steps)

    def judged(
        self,
        cases: Sequence[DesignCase],
        *,
        pipes: PipeWork | None = None,
    ) -> Audited:
        """The audit in these cases, which stand for the problem's own, one for one."""
        audited, self.cases = self.audited, cases
        assert audited.run is not None
        pipes = pipes or audited.run.pipes
        run = run_cases(self, audited.system, pipes, audited.twins)
        return replace(audited, run=run)

    @contextmanager
    def at_the_peak(self, *, empty_tanks: bool = False) -> Iterator[Engine]:
        """The engine with its tanks as an emergency finds them; `solved` then gives its state."""
        self.cases = [case for case in self.audited.problem.cases[:1] if case.duration]
        if self.cases:
            self.run(lambda _: ())
        with ExitStack() as undo:
            case = replace(self.peak, tanks="empty") if empty_tanks else self.peak
            impose(self.engines[0], case, NONE, undo, self.least_heads)
            trials = self.described.options.trials
            self.engines[0].set_trials(max(trials, TRIALS))
            undo.callback(self.engines[0].set_trials, trials)
            yield self.engines[0]

    def solved(self, *, warm: bool = False) -> SteadySolution | None:
        """None if EPANET finds no sound solution, even from a cold start."""
        for start in (True, False) if warm else (False,):
            try:
                solution = self.engines[0].steady(warm=start, positions=self.at_peak)
            except EngineError:
                continue
            if solution.is_stable:
                return solution
        return None
