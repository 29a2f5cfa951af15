"""A token-bucket rate limiter."""

import time
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import NamedTuple

_MAX_CLIENTS = 100_000  # beyond this, the least recently seen client is evicted


class _TokenBucket(NamedTuple):
    tokens: float
    updated_at_s: float


class RateLimiter:
    """A token bucket for each client, which holds one minute's tokens and refills continuously.

    Args:
        tokens_per_minute: The capacity and the refill rate of a bucket.
        clock: A function that returns the time in seconds.
    """

    def __init__(self, tokens_per_minute: int, clock: Callable[[], float] = time.monotonic) -> None:
        self._capacity = tokens_per_minute
        self._tokens_per_s = tokens_per_minute / 60
        self._clock = clock
        self._buckets: OrderedDict[Hashable, _TokenBucket] = OrderedDict()

    def consume_tokens(self, client_id: Hashable, cost: float = 1.0) -> float:
        """Deduct `cost` from a client's bucket, if it has enough tokens.

        Args:
            client_id: The client's key hash or address.
            cost: The number of tokens that the request needs.

        Returns:
            0 if the tokens were deducted, or else the seconds until the bucket has enough.
        """
        now_s = self._clock()
        bucket = self._buckets.pop(client_id, _TokenBucket(self._capacity, now_s))
        refill = (now_s - bucket.updated_at_s) * self._tokens_per_s
        tokens = min(self._capacity, bucket.tokens + refill)
        remaining_tokens = tokens - cost if tokens >= cost else tokens
        self._buckets[client_id] = _TokenBucket(remaining_tokens, now_s)
        if len(self._buckets) > _MAX_CLIENTS:
            self._buckets.popitem(last=False)
        return max(0.0, (cost - tokens) / self._tokens_per_s)
