"""Pictures of curves and of values along them. Each function takes `ax=` and returns the Axes.

matplotlib is imported only when something is drawn.
"""

__all__: list[str] = [
]  # fmt: skip
