"""`help()` on anything public explains every argument, attribute, result and error."""

import dataclasses
import functools
import inspect
import re
import textwrap

import pytest

import planner
import scenarios
import sim
from planner.model.plan import Cost, Visit
from sim.store import StoredResults
from sim.world import ParkedTruck, StationView

# What is exported, and what a user is handed by it.
PUBLIC = [
    *(getattr(package, name) for package in (scenarios, planner, sim) for name in package.__all__),
    *(Cost, Visit, StoredResults, ParkedTruck, StationView),
]
FUNCTIONS = [each for each in PUBLIC if inspect.isfunction(each)]
CLASSES = [each for each in PUBLIC if inspect.isclass(each)]
METHODS = [scenarios.Scenario.with_settings, scenarios.Scenario.with_station, StoredResults.table]


def each_of(things):
    return pytest.mark.parametrize("thing", things, ids=lambda thing: thing.__qualname__)


def section(thing, title):
    found = re.search(rf"^{title}:\n((?: +.*\n?|\n)+)", inspect.getdoc(thing) or "", re.MULTILINE)
    return textwrap.dedent(found[1]) if found else ""


def entries(thing, title):
    """The text after each `name:` of a section."""
    found = re.findall(r"^(\w+): (.*(?:\n +.*)*)", section(thing, title), re.MULTILINE)
    return {name: " ".join(text.split()) for name, text in found}


def arguments(function):
    return [each for each in inspect.signature(function).parameters.values() if each.name != "self"]


def our_classes(cls):
    return [base for base in cls.__mro__ if base.__module__.startswith(("scen", "planner", "sim"))]


@each_of(FUNCTIONS + METHODS)
def test_keywords_are_spelled_out(thing):
    assert [p.name for p in arguments(thing) if p.kind in (p.VAR_KEYWORD, p.VAR_POSITIONAL)] == []


@each_of(FUNCTIONS + METHODS)
def test_each_argument_is_explained_with_its_default(thing):
    explained = entries(thing, "Args")
    assert sorted(explained) == sorted(each.name for each in arguments(thing))
    optional = [each.name for each in arguments(thing) if each.default is not each.empty]
    assert [name for name in optional if "default" not in explained[name].lower()] == []


@each_of(FUNCTIONS + METHODS)
def test_the_result_and_the_errors_are_explained(thing):
    assert section(thing, "Returns") or inspect.signature(thing).return_annotation in (None, "None")
    can_raise = thing is not scenarios.check_scenario  # which lists problems instead
    assert entries(thing, "Raises") or not can_raise


@each_of(CLASSES)
def test_each_attribute_and_method_is_explained(thing):
    """Under `Attributes:`; a property or a method may have a docstring of its own instead."""
    assert vars(thing).get("__doc__")
    assert not thing.__doc__.startswith(f"{thing.__name__}(")  # as `dataclass` makes one up
    fields = dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else ()
    members = {name for base in our_classes(thing) for name in vars(base)}
    described = {
        name
        for name in members
        for member in [inspect.getattr_static(thing, name)]
        if isinstance(member, property | functools.cached_property) or inspect.isroutine(member)
        if inspect.getdoc(getattr(thing, name))
    }
    public = {name for name in (*members, *(f.name for f in fields)) if not name.startswith("_")}
    listed = entries(thing, "Attributes").keys()
    assert sorted(public - described - listed) == []
    assert issubclass(thing, Exception) or sorted(listed - public) == []
