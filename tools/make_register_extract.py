"""Write data/register_extract.txt: the Danish diabetes records, made untidy on purpose."""

from pathlib import Path

import numpy as np
import pandas as pd

import survlib as sl

rng = np.random.default_rng(19)
records = sl.dataset("denmark_diabetes")
size = len(records)


def scruffy(words: pd.Series) -> pd.Series:
    """Change the case of one word in ten, and add a space after it."""
    return words.where(rng.random(size) > 0.1, words.str.swapcase() + " ")


extract = pd.DataFrame(
    {
        "Ref": [f"{i:05}" for i in rng.choice(100_000, size, replace=False)],
        "SEX": scruffy(records.sex.map({"male": "M", "female": "F"})),
        " Born": records.birth_date,
        "Diagnosed ": records.diagnosis_date,
        "Last seen": records.exit_date,
        "Status": scruffy(records.died.map({1: "Dead", 0: "Alive"})),
    }
)
long_stays = np.flatnonzero((records.exit_date - records.diagnosis_date).dt.days > 400)
unknown, placeholder, swapped = np.split(rng.choice(long_stays, 35, replace=False), [9, 30])
extract.loc[unknown, " Born"] = pd.NaT
extract.loc[placeholder, " Born"] = pd.Timestamp("1900-01-01")
dates = ["Diagnosed ", "Last seen"]
extract.loc[swapped, dates] = extract.loc[swapped, dates[::-1]].to_numpy()
# A batch of death notices was loaded twice.
sound = extract.drop(index=[*unknown, *placeholder, *swapped])
again = sound[records.died[sound.index] == 1].sample(120, random_state=rng)

table = pd.concat([extract, again]).sort_values("Ref")
body = table.to_csv(sep=";", index=False, date_format="%d.%m.%Y", lineterminator="\n")
text = (
    "Diabetes register – extract for pricing\nFollow-up to 31.12.2009\n\n"
    f"{body}\nNote: a teaching file. Dates are perturbed, and faults were added.\n"
)
(Path(__file__).parents[1] / "data" / "register_extract.txt").write_bytes(text.encode("cp1252"))
