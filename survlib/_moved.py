"""Keep released import paths working after their code has moved."""

import sys
from functools import partial
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

from survlib.teaching.chapter_files import book_folder

MOVED = {
    "core.pointwise": ["core.checks"],
    "estimation.ascents": ["estimation.parametric.bhhh_and_em"],
    "estimation.chain_rule": ["estimation.parametric.derivatives"],
    "estimation.comparison": ["estimation._logrank"],
    "estimation.families": ["estimation.parametric.families"],
    "estimation.full_likelihood": ["estimation.parametric.likelihood"],
    "estimation.interval_censored": ["estimation._turnbull"],
    "estimation.law_fits": ["estimation.parametric.law_fits"],
    "estimation.parametric.predictions": ["estimation.predictions"],
    "estimation.parametric_regression": ["estimation.parametric.regression"],
    "estimation.partial_likelihood": ["estimation.cox_regression.fast_likelihood"],
    "estimation.product_limit": ["estimation._kaplan_meier"],
    "estimation.spans": ["estimation.cox_regression.risk_set_sums", "estimation.risk_sets"],
    "estimation.steps": ["estimation.step_curves"],
    "estimation.summed_hazard": ["estimation._nelson_aalen"],
    "exercises.common": ["book.exercises.common"],
    "experience.adherence": ["experience._graduation_tests", "experience.graduation_test_results"],
    "experience.exposed": ["experience._exposure"],
    "experience.formulas": ["experience.graduation_by_polynomial", "experience.graduation_by_law"],
    "experience.graduation_by_formula": ["experience.graduation_by_polynomial"],
    "experience.graduation_by_smoothing": [
        "experience.graduation_by_spline",
        "experience._whittaker_henderson",
    ],
    "experience.lee_carter_model": ["experience._lee_carter"],
    "experience.part_years": ["experience.part_year_rates"],
    "experience.smoothers": ["experience.graduation_by_spline", "experience._whittaker_henderson"],
    "experience.standards": ["experience.graduation_by_standard"],
    "files.columns": ["files.conversion"],
    "labs.common": ["book.labs.common"],
    "multistate.occupancy": ["multistate._aalen_johansen"],
    "publishing.mathml": ["teaching.mathml"],
    "teaching.back_matter": ["publishing.back_matter"],
    "teaching.book": ["publishing.copying"],
    "teaching.chapter_files": ["teaching.book"],
    "teaching.extension": ["publishing.extension"],
    "teaching.markup": ["publishing.mathjax"],
    "teaching.parallel": ["publishing.parallel"],
    "teaching.sheets": ["publishing.sheets"],
}
"""Each released module, and the modules that now hold what it has lost."""

_CHAPTERS = """
01_force_of_mortality 02_interpolation 03_life_tables 04_censoring 05_counting_processes
06_kaplan_meier_nelson_aalen 07_comparing_groups 08_parametric_models 09_cox 10_markov_chains
11_competing_risks 12_crude_methods 13_exposed_to_risk 14_graduation 15_graduation_tests
16_mortality_projection 17_insurances_and_annuities 18_premiums_and_policy_values
19_a_mortality_investigation a_toolkit b_discrete_chains
"""
for _name in _CHAPTERS.split():
    MOVED[f"exercises.ch{_name}"] = MOVED[f"exercises.long{_name}"] = [f"book.exercises.ch{_name}"]
    if _name != "a_toolkit":
        MOVED[f"labs.lab{_name}"] = [f"book.labs.lab{_name}"]


def _forwarded(old: str, name: str) -> Any:
    """Return what the module ``old`` used to call ``name``."""
    if name == "__all__" or not name.startswith("__"):
        homes = [import_module(f"survlib.{new}") for new in MOVED[old]]
        if name == "__all__":
            modules = [sys.modules[f"survlib.{old}"], *homes]
            return [key for module in modules for key in vars(module) if not key.startswith("_")]
        for home in homes:
            if hasattr(home, name):
                return getattr(home, name)
    raise AttributeError(f"module 'survlib.{old}' has no attribute {name!r}")


def _old_module(package: str, name: str) -> ModuleType:
    """Return a moved module that is asked for as an attribute of its package."""
    if f"{package}.{name}" not in MOVED:
        raise AttributeError(f"module 'survlib.{package}' has no attribute {name!r}")
    return import_module(f"survlib.{package}.{name}")


class _OldPaths(MetaPathFinder, Loader):
    """Make a module that has no file, and that forwards every name."""

    def find_spec(self, name: str, *_: Any, **__: Any) -> ModuleSpec | None:
        if name == "survlib.book":  # a wheel has this folder, but an editable install does not
            spec = ModuleSpec(name, None)
            spec.submodule_search_locations = [str(book_folder())]
            return spec
        moved = name.startswith("survlib.") and name.removeprefix("survlib.") in MOVED
        return ModuleSpec(name, self) if moved else None

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = partial(_forwarded, module.__name__.removeprefix("survlib."))


def keep_old_paths() -> None:
    """Put the table into effect. Nothing is imported until an old name is asked for."""
    paths = _OldPaths()
    sys.meta_path.append(paths)
    for old in MOVED:
        package = old.rpartition(".")[0]
        vars(import_module(f"survlib.{package}"))["__getattr__"] = partial(_old_module, package)
        if f"survlib.{old}" in sys.modules:  # it is still there, but has lost some names
            paths.exec_module(sys.modules[f"survlib.{old}"])
