"""The public interface as lines of text. To record a release, run this file with that release installed."""

import inspect
import re
from contextlib import redirect_stdout, suppress
from importlib import import_module
from io import StringIO

from mdao_rcs.cases.cli.main import main

WHOLE = ["", ".components", ".ffd", ".files", ".geometry.shapes", ".loading"]
NAMED = {
    ".components.mphys": ["RadarBuilder", "RadarVariables", "ScenarioRadar"],
    ".geometry.halve": ["halve"],
    ".geometry.remesh": ["remesh", "subdivide"],
    ".geometry.survey": ["survey"],
    ".ports.refinement": ["subdivide_around"],
    ".cases.tradeoff": [],
}
COMMANDS = ["solve", "check", "sensitivity", "optimize", "report", "init"]


def interface():
    """A line for each name, argument, option and flag. An argument's line has its place and its default."""
    for path, names in (dict.fromkeys(WHOLE) | NAMED).items():
        module = import_module(f"mdao_rcs{path}")
        yield module.__name__
        for name in module.__all__ if names is None else names:
            yield from _described(f"{module.__name__}.{name}", getattr(module, name))
    for command in COMMANDS:
        with redirect_stdout(StringIO()) as text, suppress(SystemExit):
            main([command, "--help"])
        flags = re.findall(r"(?<![\w-])--?[a-z][a-z-]*", text.getvalue())
        yield from (f"mdao-rcs {command} {flag}" for flag in sorted(set(flags)))


def _described(name, thing):
    yield name
    if inspect.isfunction(thing) or inspect.ismethod(thing):
        for place, argument in enumerate(inspect.signature(thing).parameters.values()):
            where = "" if argument.kind is argument.KEYWORD_ONLY else f"{place}: "
            default = "" if argument.default is argument.empty else f"={argument.default!r}"
            if argument.name != "self":
                yield f"{name}({where}{argument.name}{default})"
    elif inspect.isclass(thing):
        own = [vars(base) for base in thing.__mro__ if base.__module__.startswith("mdao_rcs")]
        if hasattr(thing, "setup") or hasattr(thing, "run"):  # OpenMDAO's systems and drivers
            inherited = next(base for base in thing.__mro__ if base.__module__.startswith("openmdao"))
            options = set(thing().options) - set(inherited().options)
            yield from (f"{name}[{option}]" for option in sorted(options))
            return
        for member in sorted({key for keys in own for key in keys if key[0] != "_" or key == "__init__"}):
            yield from _described(f"{name}.{member}", getattr(thing, member))


if __name__ == "__main__":
    print(*interface(), sep="\n")
