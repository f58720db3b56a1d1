"""Present values, premiums and policy values, for any survival model."""

__all__: list[str] = []
