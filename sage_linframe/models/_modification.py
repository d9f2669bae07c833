"""Classical models: modification."""

__all__: list[str] = []
