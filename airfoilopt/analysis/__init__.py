"""What a designer checks before building: polars, verification and the report."""
