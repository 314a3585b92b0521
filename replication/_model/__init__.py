"""Declaring a model: flows, formulas, values, groups and errors. It imports no other folder."""

from .model import Flow, Model

__all__ = ["Flow", "Model"]  # where the oldest pickles look for them
