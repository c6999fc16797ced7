"""The identities of recent events, for telling a repeat from news."""

from collections.abc import Mapping
from hashlib import blake2b

from planner.events import Event

PAGE_EVENTS = 512
_DIGEST_BYTES = 8
_PAGE_BYTES = PAGE_EVENTS * _DIGEST_BYTES


class Seen:
    """Digests in numbered pages: a checkpoint stores only the page being filled, and the oldest page goes as a whole.

    Forgetting is safe for facts, since an exact repeat loses every one to itself.
    """

    def __init__(self, max_pages: int, pages: Mapping[int, bytes] | None = None) -> None:
        self.pages = {number: bytearray(page) for number, page in sorted((pages or {}).items())}
        self.touched: set[int] = set()
        self._max_pages = max_pages
        self._digests = {digest for page in self.pages.values() for digest in _digests(page)}

    def __contains__(self, event: Event) -> bool:
        return _digest(event) in self._digests

    def add(self, event: Event) -> None:
        number = next(reversed(self.pages), 0)
        if len(self.pages.get(number, b"")) >= _PAGE_BYTES:
            number += 1
        digest = _digest(event)
        self.pages.setdefault(number, bytearray()).extend(digest)
        self._digests.add(digest)
        self.touched.add(number)
        if len(self.pages) > self._max_pages:
            oldest = next(iter(self.pages))
            self._digests.difference_update(_digests(self.pages.pop(oldest)))
            self.touched.add(oldest)


def _digest(event: Event) -> bytes:
    # An id holds no control character, so the line break keeps it apart from the source.
    identity = f"{event.id}\n{event.source or ''}"
    return blake2b(identity.encode(errors="surrogatepass"), digest_size=_DIGEST_BYTES).digest()


def _digests(page: bytearray) -> list[bytes]:
    return [bytes(page[start : start + _DIGEST_BYTES]) for start in range(0, len(page), _DIGEST_BYTES)]
