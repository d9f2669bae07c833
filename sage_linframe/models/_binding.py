"""Classical models: binding."""

__all__: list[str] = []
