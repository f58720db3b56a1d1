"""Load the data sets that ship with the book."""

from importlib.resources import files
from pathlib import Path

import pandas as pd

from survlib.core import checks


def dataset(name: str) -> pd.DataFrame:
    """Return a fresh copy of one of the book's data sets.

    Parameters
    ----------
    name
        Its name on the book's page of data sets, which gives the columns and the source. An
        unknown name is refused with the list of names.

    Examples
    --------
    >>> dataset("sixteen_age_groups").head(2)
       age  lives  deaths
    0   12   8119      14
    1   17   7750      20
    """
    folder = files("survlib.data")
    names = sorted(file.name[:-4] for file in folder.iterdir() if file.name.endswith(".csv"))
    with (folder / f"{checks.option(name, 'name', names)}.csv").open("rb") as file:
        table = pd.read_csv(file)
    for column in table.columns[table.columns.str.endswith("_date")]:
        table[column] = pd.to_datetime(table[column], format="%Y-%m-%d")
    return table


def example_file(name: str) -> Path:
    """Return the path of a file that ships with the book, for trying the readers on.

    Examples
    --------
    >>> example_file("register_extract.txt").suffix
    '.txt'
    """
    folder = Path(str(files("survlib.data")))
    names = sorted(file.name for file in folder.iterdir() if file.suffix in (".csv", ".txt"))
    return folder / checks.option(name, "name", names)
