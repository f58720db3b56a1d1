"""The words that a reader sees in a table, in place of the keys that a program uses."""

import re

_WORDS = {
    "pvalue": "p-value",
    "std_error": "standard error",
    "df": "d.f.",
    "loglik": "log-likelihood",
    "aic": "AIC",
    "from_state": "from",
    "to_state": "to",
    "chi_square": "Chi-squared",
    "standardised_deviations": "Standardised deviations",
    "signs": "Signs",
    "sign_changes": "Sign changes",
    "cumulative_deviations": "Cumulative deviations",
    "grouping_of_signs": "Grouping of signs",
    "serial_correlation": "Serial correlation",
}


def relabelled(table: str) -> str:
    """Put words for the keys in an HTML table's headings. A row's own name stays as it is."""

    def words(heading: re.Match[str]) -> str:
        is_column = heading.start() < table.find("</thead>")
        otherwise = heading[2].replace("_", " ") if is_column else heading[2]
        return heading[1] + _WORDS.get(heading[2].replace(" ", "_"), otherwise)

    return re.sub(r"(<th\b[^>]*>)([\w ]+)(?=</th>)", words, table)
