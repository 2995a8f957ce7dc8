"""Pages and figures. One ``document`` is rendered as both ``markdown`` and a ``webpage``."""
