"""From counts of deaths and exposure to a tested table."""

__all__: list[str] = []
