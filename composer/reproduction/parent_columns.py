from typing import Any


def of_all_parts(name: str) -> Any:
    """A holder's `steps_from` or `parent_columns`: the columns that any of its `parts` has."""

    def columns(holder: Any) -> tuple[int, ...]:
        return tuple(sorted({column for part in holder.parts for column in getattr(part, name)}))

    return property(columns)
