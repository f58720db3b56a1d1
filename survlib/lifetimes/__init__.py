"""Survival models: mortality laws and life tables."""

__all__: list[str] = []
