"""Reads a result folder's CSV files, also after a spreadsheet has saved them again."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from emu._errors import BadInput

if TYPE_CHECKING:
    from pandas import DataFrame

# A router may be called 007 or NA.
_NAMES = ["consumer", "router", "origin", "served_by", "node", "from", "to", "name"]
_TEXT = [*_NAMES, "study", "map_sha256"]
_WORDS = ["outcome", "role", "traffic"]
_FIX = "restore the file as emu wrote it"


def read_table(path: Path, rows: int | None = None) -> DataFrame:
    import pandas

    try:
        with path.open(encoding="utf-8-sig") as file:
            separator = next((it for it in file.read(4096) if it in ",;\t"), ",")
        columns = pandas.read_csv(path, sep=separator, nrows=0).columns
        table = pandas.read_csv(
            path,
            sep=separator,
            dtype={it: str for it in columns if it.strip().lower() in _TEXT},
            keep_default_na=False,
            na_values=[""],
            low_memory=False,
            index_col=False,
        )
    except (OSError, ValueError) as error:
        raise BadInput(f"{path}: {error}; {_FIX}") from None
    table = table.dropna(how="all").reset_index(drop=True)
    table = table.rename(columns=lambda it: it.strip().lower() if it.isupper() else it.strip())
    if rows is not None and len(table) != rows:
        raise BadInput(f"{path}: has {len(table)} rows, where the run had {rows}; {_FIX}")
    for column in table.columns:
        if pandas.api.types.infer_dtype(table[column]) == "string":
            # That mark keeps a spreadsheet from running a name as a formula.
            text = table[column].str.removeprefix("'")
            table[column] = text.str.lower() if column in _WORDS else text
    return table
