"""Replacing a large file whole, while writing only the pages that changed.

The version that was replaced is kept as a spare. It becomes the next draft once nobody has it open,
and then differs from the wanted content in few pages. If it is in use, the draft is a full copy.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from warehouse.storage.atomic import flush, flush_names, rename
from warehouse.storage.file_use import is_unused

_PAGE = 4096  # bytes; the least that a disk writes
_CHUNK = 64 * _PAGE


class RecycledFile:
    """The file at `path`, with its spare and its draft in `folder`. Needs one writer at a time."""

    def __init__(self, path: Path, folder: Path) -> None:
        self.path = path
        self.spare = folder / f"{path.stem}.spare"
        self.draft = folder / f"{path.stem}.draft"

    @contextmanager
    def replacing(self, source: Path | None) -> Iterator[Path]:
        """Yield a copy of `source` to change, which replaces the file if the block ends well.

        Without a `source`, nothing is at the yielded path yet.
        """
        self.recover()
        try:
            if source and is_unused(self.spare):
                rename(self.spare, self.draft)
            self.spare.unlink(missing_ok=True)
            if source:
                copy_changes(source, self.draft)
            yield self.draft
            flush(self.draft)
            self._swap()
        finally:
            self.recover()

    def take_larger_spare(self, other: "RecycledFile") -> None:
        """Take the spare of a file with the same content, if ours holds less than half as much.

        The other file then pays for a full copy at its next change. That spreads the cost of a
        large growth, such as the first crawl, over several commands.
        """
        with suppress(OSError):
            own_size = self.spare.stat().st_size if self.spare.exists() else 0
            if 2 * own_size < other.spare.stat().st_size:
                other.spare.replace(self.spare)

    def recover(self) -> None:
        """Undo a replacement that did not finish."""
        # A spare and a draft exist together only during `_swap`.
        if self.spare.exists() and self.draft.exists() and not self.path.exists():
            rename(self.spare, self.path)
        self.draft.unlink(missing_ok=True)
        # The spare is going to be overwritten, so a power cut must not give it its old name back.
        flush_names(self.path.parent)

    def _swap(self) -> None:
        try:
            os.link(self.path, self.spare)
            self.draft.replace(self.path)
        except OSError:
            # Some file systems have no links, and Windows can move a file that DuckDB is reading
            # but not replace it. There the name is missing for an instant.
            self.spare.unlink(missing_ok=True)
            if self.path.exists():
                rename(self.path, self.spare)
            rename(self.draft, self.path)


def copy_changes(source: Path, target: Path) -> None:
    """Make `target` equal to `source`, whatever it held, writing only the pages that differ."""
    target.touch()
    with source.open("rb") as new, target.open("rb+") as old:
        size = old.truncate(os.fstat(new.fileno()).st_size)
        for start in range(0, size, _CHUNK):
            old.seek(start)
            wanted, held = new.read(_CHUNK), old.read(_CHUNK)
            if wanted == held:
                continue
            for offset in range(0, len(wanted), _PAGE):
                page = slice(offset, offset + _PAGE)
                if wanted[page] != held[page]:
                    old.seek(start + offset)
                    old.write(wanted[page])
