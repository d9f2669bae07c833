"""Classical models: enzymes."""

__all__: list[str] = []
