"""Lives that move between several states."""

__all__: list[str] = []
