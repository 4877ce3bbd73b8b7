"""A batch on a Dask cluster whose workers share this machine's folders."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from importlib.metadata import distributions
from typing import Any

from faultnet.batch import Replies
from faultnet.batch.worker import Job, Reply, Worker, lost
from faultnet.model.diagnostics import InputError


@contextmanager
def connected(address: str) -> Iterator[Any]:
    """A client of the scheduler. Dask's own configuration gives the timeouts and certificates."""
    try:
        import distributed
    except ImportError as error:
        hint = "install faultnet with the extra: pip install 'faultnet[dask]'"
        raise InputError("--scheduler needs Dask, which is not installed", hint=hint) from error
    library: Any = distributed
    # Without an address, Dask would start a cluster or take one from its configuration.
    if not address.strip():
        raise InputError("--scheduler is empty", hint="give an address, as in tcp://HOST:8786")
    try:
        client = library.Client(address, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"the scheduler at {address} cannot be used: {error}") from error
    with client:
        yield client


def run_on_cluster(jobs: Sequence[Job], client: Any) -> Replies:
    import distributed

    library: Any = distributed
    ours = _version()
    futures = [client.submit(_run_remotely, job, ours, pure=False) for job in jobs]
    numbers = {future.key: number for number, future in enumerate(futures)}
    try:
        for future in library.as_completed(futures, loop=client.loop):
            try:
                reply = future.result()
            except Exception as error:  # Dask passes on whatever went wrong at the other end.
                reply = lost(f"the cluster could not run this model: {error!r}")
            yield numbers[future.key], reply
    finally:
        for future in futures:
            future.release()


def _run_remotely(job: Job, wanted: str) -> Reply:
    """In a process of its own, so that no model can bring down a worker that others use."""
    if (found := _version()) != wanted:
        return lost(f"the cluster has faultnet {found}, but this is {wanted}")
    if not job.drafts.is_dir():
        return lost(f"the cluster does not see {job.drafts.parent}; it must be a shared folder")
    with closing(Worker()) as worker:
        return worker.run(job)


def _version() -> str:
    return next((found.version for found in distributions(name="faultnet")), "of no known version")
