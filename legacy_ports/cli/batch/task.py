"""One job of a batch, with the files that its results are held against."""

import os
import re
from typing import NamedTuple

from cardio.batch.jobs import Job

_LONGEST_NAME = 100  # bytes, which is what file systems count


class Task(NamedTuple):
    """A job, the list that it stands in, if any, and whether it merely lay in a folder.

    `companions` are its expected file and printouts, and `expected_file` is where its results
    would be recorded. An orphan is such a file that no deck claims.
    """

    job: Job
    job_list: str = ""
    found: bool = False
    companions: tuple[str, ...] = ()
    expected_file: str = ""
    is_orphan: bool = False

    @property
    def base(self) -> str:
        """The folder that its paths start from."""
        return os.path.dirname(self.job_list)

    @property
    def path(self) -> str:
        return os.path.join(self.base, self.job.file)


def plain_name(wish: str) -> str:
    """The name, without what a file system would refuse or take for a folder."""
    plain = re.sub(r"[^\w.+ -]", "_", wish).strip(". ") or "job"
    return plain.encode()[:_LONGEST_NAME].decode(errors="ignore")
