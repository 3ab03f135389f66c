"""Keeps a checkpoint's lock from processes that are forked while it is held.

The lock belongs to the open file, which a forked child shares. So the workers of a pool would hold
it for as long as they outlive a run that was killed.
"""

import contextlib
import os
from collections.abc import Iterator

_withheld: set[int] = set()


@contextlib.contextmanager
def withheld(descriptor: int | None) -> Iterator[None]:
    """Within this, a forked child loses the file `descriptor`, if there is one."""
    descriptors = set() if descriptor is None else {descriptor}
    _withheld.update(descriptors)
    try:
        yield
    finally:
        _withheld.difference_update(descriptors)


def _let_go() -> None:
    # The child's copy of the run still owns the number, so that must stay open, on something else.
    while _withheld:
        with open(os.devnull, "rb") as nothing:
            os.dup2(nothing.fileno(), _withheld.pop(), inheritable=False)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_let_go)
