"""An outside program as a task's function."""

from composer.execution.program.program import Program

__all__ = ["Program"]
