"""The bundled CSV files, installed as ``survlib.data``."""
