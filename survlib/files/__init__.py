"""The bundled data sets."""

from survlib.files.datasets import dataset

__all__ = ["dataset"]
