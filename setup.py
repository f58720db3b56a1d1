"""The settings are in pyproject.toml. This has pip name an old Python before any other trouble."""

import runpy

from setuptools import setup

runpy.run_path("tools/check_python.py")
setup()
