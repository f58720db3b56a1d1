"""The bundled data sets, and readers for your own files."""

from survlib.files.datasets import dataset, example_file
from survlib.files.mortality import read_life_table
from survlib.files.tables import read_hmd, read_lifetimes, read_table

__all__ = ["dataset", "example_file", "read_hmd", "read_life_table", "read_lifetimes", "read_table"]
