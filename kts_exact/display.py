"""The hook through which notebooks show systems, polygons and results."""


class Displayed:
    """A base class for what has a rich form in Jupyter."""

    __slots__ = ()
