"""The report of ``linframe analyze``, as text, JSON or a page. Nothing here is public."""
