"""The question bank: a module to each chapter, each with a ``Bank``."""
