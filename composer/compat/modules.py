"""Classes that have moved stay importable from the modules in which they were released."""

import re
import sys
from types import ModuleType


def keep_modules(package: str, presets: ModuleType) -> None:
    """Each preset had a module under its own name, as in `composer.transfer.linear_map`."""
    for cls in vars(presets).values():
        if not isinstance(cls, type) or cls.__module__ != presets.__name__:
            continue
        name = re.sub("(?<=[a-z])(?=[A-Z])", "_", cls.__name__).lower()
        if (path := f"{package}.{name}") not in sys.modules:
            sys.modules[path] = module = ModuleType(path)
            setattr(sys.modules[package], name, module)
        vars(sys.modules[path]).setdefault(cls.__name__, cls)
