"""Asking SLURM, PBS or LSF what has become of our jobs."""

import asyncio
import contextlib
import getpass
import os
import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Literal, NamedTuple

_ANSWER_SECONDS = 120


class CommandFailed(RuntimeError):
    """One of the queue's commands failed. The message is what it said."""


class JobStatus(NamedTuple):
    """`blocked` is pending for a reason that waiting will not remove."""

    state: Literal["pending", "blocked", "running", "ended"]
    reason: str  # in the queue's own words


GONE = JobStatus("ended", "it has left the queue")


async def call(command: Sequence[str], script: bytes = b"") -> str:
    """What a command prints, given `script` on its standard input."""
    # These would narrow the list of jobs, and those left out would seem to have ended.
    environment = {k: v for k, v in os.environ.items() if not k.startswith("SQUEUE_")}
    pipe = asyncio.subprocess.PIPE
    try:
        child = await asyncio.create_subprocess_exec(
            *command, stdin=pipe, stdout=pipe, stderr=pipe, env=environment
        )
    except OSError as error:
        raise CommandFailed(f"{command[0]}: {error.strerror}") from None
    try:
        said = await asyncio.wait_for(child.communicate(script), _ANSWER_SECONDS)
    except TimeoutError:
        raise CommandFailed(f"{command[0]} gave no answer in {_ANSWER_SECONDS} s") from None
    finally:
        with contextlib.suppress(ProcessLookupError):
            child.kill()
    out, err = (text.decode(errors="replace") for text in said)
    if child.returncode:
        raise CommandFailed(" ".join(f"{err} {out}".split()) or "It gave no reason.")
    return out


_SLURM_ENDED = {
    *("BOOT_FAIL", "CANCELLED", "COMPLETED", "DEADLINE", "FAILED", "NODE_FAIL"),
    *("OUT_OF_MEMORY", "PREEMPTED", "REVOKED", "TIMEOUT"),
}
# The job asks for more than it can ever be given.
_SLURM_BLOCKED = re.compile(
    r"Partition(Config|TimeLimit)|BadConstraints|DependencyNeverSatisfied"
    r"|Invalid(Account|QOS)|(QOS|Assoc)Max\w+PerJob(Limit)?"
)


def _slurm(listing: str) -> Iterator[tuple[str, JobStatus]]:
    for job, state, reason in re.findall(r"^(\d+)\|(\w+)\|(.*)", listing, re.MULTILINE):
        words = state if reason == "None" else f"{state}, {reason}"
        if state == "PENDING":
            yield (
                job,
                JobStatus("blocked" if _SLURM_BLOCKED.fullmatch(reason) else "pending", words),
            )
        else:
            yield job, JobStatus("ended" if state in _SLURM_ENDED else "running", words)


def _pbs(listing: str) -> Iterator[tuple[str, JobStatus]]:
    # A job's line ends with its state and the time used. Its comment is indented on the next.
    rows = re.findall(r"^(\d+)\S* .* ([A-Z]) +\S+ *$(?:\n +(.*))?", listing, re.MULTILINE)
    for job, state, comment in rows:
        words = f"state {state}, {comment.strip()}" if comment.strip("- ") else f"state {state}"
        if state in "QHWT":
            yield job, JobStatus("pending", words)
        else:
            yield job, JobStatus("ended" if state in "CFX" else "running", words)


def _lsf(listing: str) -> Iterator[tuple[str, JobStatus]]:
    for job, state, reason in re.findall(r"^(\d+)\|(\w+)\|(.*)", listing, re.MULTILINE):
        words = f"{state}, {reason.strip('; ')}" if reason.strip("- ") else state
        if state in ("PEND", "PSUSP", "WAIT"):
            yield job, JobStatus("pending", words)
        else:
            yield job, JobStatus("ended" if state in ("DONE", "EXIT") else "running", words)


class _Listing(NamedTuple):
    command: tuple[str, ...]  # the user's name follows
    read: Callable[[str], Iterator[tuple[str, JobStatus]]]


# By user and not by job: asked for a job that it has forgotten, a queue fails as if it were down.
_LISTINGS = {
    "slurm": _Listing(("squeue", "-h", "--all", "--states=all", "-o", "%i|%T|%r", "-u"), _slurm),
    "pbs": _Listing(("qstat", "-s", "-u"), _pbs),
    "lsf": _Listing(
        ("bjobs", "-a", "-noheader", "-o", "jobid stat pend_reason delimiter='|'", "-u"), _lsf
    ),
}


async def statuses(kind: str, arguments: Sequence[str] = ()) -> dict[str, JobStatus]:
    """This user's jobs, by their numbers."""
    command, read = _LISTINGS[kind]
    return dict(read(await call([*command, getpass.getuser(), *arguments])))


def log_ending(job: str, folder: str | None) -> str:
    """The last lines that a job printed, to add to a message, if its log has the usual name."""
    patterns = (f"*-{job}.err", f"*.e{job}", f"{job}.*.ER", f"*-{job}.out")
    for log in (log for pattern in patterns for log in Path(folder or ".").glob(pattern)):
        with contextlib.suppress(OSError):
            if lines := log.read_text("utf-8", "replace").strip().splitlines()[-5:]:
                return f"\n{log} ends:" + "".join(f"\n  {line[:200]}" for line in lines)
    return ""
