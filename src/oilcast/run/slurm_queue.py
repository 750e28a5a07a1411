"""A view of SLURM's queue that asks the controller less often the less is happening."""

from oilcast.run import slurm

_SHORTEST_SECONDS = 3
_LONGEST_SECONDS = 60  # Sites ask that squeue be called about once a minute at most.
_BACK_OFF = 1.5


class QueueView:
    """The user's jobs, as of the last time that `squeue` was called."""

    def __init__(self) -> None:
        self._jobs: dict[str, slurm.Job] = {}
        self._interval: float = _SHORTEST_SECONDS
        self._next_poll = -float("inf")  # in seconds on the monotonic clock

    def jobs(self, now: float) -> dict[str, slurm.Job]:
        """Return the jobs by id, listing them anew if that is due. May raise SlurmError.

        Each listing, or failure to list, lengthens the wait for the next.
        """
        if now >= self._next_poll:
            self._next_poll = now + self._interval
            self._interval = min(self._interval * _BACK_OFF, _LONGEST_SECONDS)
            self._jobs = slurm.list_own_jobs()
        return self._jobs

    def expect_change(self) -> None:
        """List the jobs at the next call, and often after it, as one has come or gone."""
        self._interval = _SHORTEST_SECONDS
        self._next_poll = -float("inf")

    def add_pending(self, job_id: str) -> None:
        """Include a job that was just submitted, until SLURM lists it."""
        self._jobs[job_id] = slurm.Job("PENDING", reason="None", node="", folder="")
