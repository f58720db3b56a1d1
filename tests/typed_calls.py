"""Calls for mypy to check. It fails if one that is marked as an error is accepted."""

from typing import assert_type

import survlib as sl


def calls(time: list[float], group: list[str]) -> None:
    assert_type(sl.kaplan_meier(time, weights=time), sl.KaplanMeier)
    assert_type(sl.kaplan_meier(time, by=group)["a"], sl.KaplanMeier)
    assert_type(sl.nelson_aalen(time, robust=True), sl.NelsonAalen)
    assert_type(sl.cumulative_incidence(time, group, censored="a"), sl.CumulativeIncidence)

    sl.kaplan_meier(time, wieghts=time)  # type: ignore[call-overload]
    sl.kaplan_meier(time, by=group, wieghts=time)  # type: ignore[call-overload]
    sl.nelson_aalen(time, start="60")  # type: ignore[call-overload]
    sl.cumulative_incidence(time, group, robust=True)  # type: ignore[call-overload]
    sl.cox(time, None, time, wieghts=time)  # type: ignore[call-arg]
    sl.kaplan_meier(time).summary()  # type: ignore[attr-defined]
    sl.coxph()  # type: ignore[attr-defined]
