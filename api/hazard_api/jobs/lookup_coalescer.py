"""Combine concurrent single lookups into one vectorized call.

A call costs about as much for one site as for a dozen. No request waits for others: the call runs
in the next iteration of the event loop, with the sites that have arrived by then.
"""

import asyncio
from typing import Any, NamedTuple

import hazard


class _PendingLookup(NamedTuple):
    site: dict[str, Any]
    future: asyncio.Future[dict[str, Any]]


class LookupCoalescer:
    """A queue of lookups that are evaluated together.

    Args:
        source: A result of `hazard.open_source`. It must be in memory, because the lookups run on
            the event loop.
    """

    def __init__(self, source: Any) -> None:
        self._source = source
        self._queue: list[_PendingLookup] = []

    def submit_site(self, site: dict[str, Any]) -> asyncio.Future[dict[str, Any]]:
        """Queue a lookup.

        Args:
            site: The inputs of one site, as for `hazard.lookup_many`.

        Returns:
            A future for the site's detailed result.
        """
        loop = asyncio.get_running_loop()
        future = loop.create_future()
        self._queue.append(_PendingLookup(site, future))
        if len(self._queue) == 1:
            loop.call_soon(self._flush_queue)
        return future

    def _flush_queue(self) -> None:
        lookups = self._queue
        self._queue = []
        self._run_lookups(lookups)

    def _run_lookups(self, lookups: list[_PendingLookup]) -> None:
        sites = [lookup.site for lookup in lookups]
        try:
            results = hazard.lookup_many(sites, details=True, source=self._source)
        except Exception as error:
            if len(lookups) > 1:
                # Retry individually, so that one request's error does not fail the others.
                for lookup in lookups:
                    self._run_lookups([lookup])
            elif not lookups[0].future.done():
                lookups[0].future.set_exception(error)
            return
        for lookup, result in zip(lookups, results, strict=True):
            if not lookup.future.done():
                lookup.future.set_result(result)
