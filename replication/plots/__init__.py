"""The book's figures. Importing this module sets Matplotlib to the book's style."""

from ._charts import bifurcation, colours, compare, curves, panels
from ._flow_diagram import flow_diagram

__all__ = ["bifurcation", "colours", "compare", "curves", "flow_diagram", "panels"]
