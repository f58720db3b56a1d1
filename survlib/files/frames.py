"""Take tables whose columns already have types: DataFrames, and Stata's and SAS's files."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
from pandas.io.sas.sas_constants import sas_date_formats, sas_datetime_formats

from survlib.core.errors import DataError
from survlib.files import sources
from survlib.files.headers import column_names

_SAS_CHUNK = 10_000
_SAS_SECONDS = dict.fromkeys(sas_date_formats, 86_400) | dict.fromkeys(sas_datetime_formats, 1)
_FORMATS = {
    rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01\0": "Stata",
    rb"HEADER RECORD\*{7}LIB": "xport",
    rb"\0{12}\xc2\xea\x81\x60": "sas7bdat",
}
_OTHER_FORMATS = {
    rb"\$FL[23]@": "an SPSS file. Read it with pandas.read_spss",
    rb"PAR1\x15": "a Parquet file. Read it with pandas.read_parquet",
    rb"ARROW1\0": "a Feather file. Read it with pandas.read_feather",
    rb"SQLite format 3\0": "an SQLite database. Read it with pandas.read_sql",
    rb"(RDX\d\n)?X\n\0\0": "one of R's own files. Read it with the package pyreadr",
    rb"(?s:.{257})ustar|7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd": "an archive. Unpack it, and read "
    "the file inside",
}


def cells_of(frame: pd.DataFrame, source: str = "a DataFrame") -> pd.DataFrame:
    """Return a table under tidy names. A named index, such as the age, becomes a column."""
    if frame.empty:
        raise DataError(f"There are no rows of data in {source}.")
    levels = [name for name in frame.index.names if name is not None and name not in frame]
    is_simple = frame.index.is_unique and frame.index.nlevels == 1
    labels = frame.index if is_simple else pd.RangeIndex(len(frame))
    cells = frame.reset_index(levels) if levels else frame
    headings = [
        ": ".join(str(part) for part in (name if isinstance(name, tuple) else [name]) if part != "")
        or f"column {i}"
        for i, name in enumerate(cells.columns, 1)
    ]
    names = list(column_names(headings).values())
    cells = cells.set_axis(names, axis=1).set_axis(labels.rename(None))
    notes = frame.attrs.get("notes")
    cells.attrs = {"notes": notes if isinstance(notes, dict) else {}, "typed": True}
    cells.attrs |= {"headings": dict(zip(names, headings)), "source": source}
    return cells


def _read_sas(file: Path, layout: str, encoding: str | None) -> pd.DataFrame:
    encoding = encoding or ("cp1252" if layout == "xport" else "infer")
    chunks = []
    with pd.read_sas(file, format=layout, encoding=encoding, chunksize=_SAS_CHUNK) as reader:
        for chunk in reader:
            chunks.append(chunk)
            sources.refuse_span(sum(map(len, chunks)), chunk.shape[1], sources.MAX_CELLS)
    # pandas takes the zero of a transport file for the least number that the format can hold.
    table = pd.concat(chunks).replace(16.0**-65, 0.0)
    # It also leaves that file's dates as the days, or seconds, since 1960.
    for name, about in zip(table, reader.fields if layout == "xport" else ()):
        unit = _SAS_SECONDS.get(about["nform"].decode().upper())
        if unit and about["ntype"] == "numeric":
            seconds = (table[name] * unit).round().to_numpy().astype("timedelta64[s]")
            table[name] = np.datetime64("1960-01-01", "us") + seconds
    return table


def statistical_table(file: Path, encoding: str | None) -> pd.DataFrame | None:
    """Read a Stata or SAS file, refuse other packages' files by name, or else return None."""
    start = sources.beginning(file)
    for mark, advice in _OTHER_FORMATS.items():
        if re.match(mark, start):
            then = "read_lifetimes and read_life_table take a DataFrame"
            raise DataError(f"{file.name} is {advice}. {then}.")
    layout = next((name for mark, name in _FORMATS.items() if re.match(mark, start)), None)
    if layout is None:
        return None
    try:
        frame = pd.read_stata(file) if layout == "Stata" else _read_sas(file, layout, encoding)
    except (DataError, MemoryError):
        raise
    except Exception as error:  # a damaged file can fail anywhere in pandas
        package = "Stata" if layout == "Stata" else "SAS"
        raise DataError(
            f"{file.name} is a {package} file that pandas cannot read ({error}). Export it as CSV."
        ) from error
    sources.refuse_span(len(frame), frame.shape[1], sources.MAX_CELLS)
    return cells_of(frame.set_axis(range(1, len(frame) + 1)), file.name)
