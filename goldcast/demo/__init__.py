"""A simulated market, its news, and a loopback server that plays the sources."""

__all__: list[str] = []
