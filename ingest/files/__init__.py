"""Files that users bring become rows. Every inference is reported; what is unclear is refused."""

__all__: list[str] = []
