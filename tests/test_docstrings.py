"""Every public name has a docstring that names its parameters, with an example that runs."""

import doctest
import inspect
import re
from functools import cached_property

import pytest

import convhp
from convhp import plots, teaching
from convhp.teaching.checks import STRICT

INTERNAL = {"Participant.cost_of", "Participant.joined"}  # which the API page does not list
RESULTS = {"Schedule", "Prices", "Settlement", "Response"}  # which only the package makes


def is_ours(thing):
    return thing.__module__.startswith("convhp.")


def members_of(cls):
    """A class's own and inherited members, but not those of pandas or the standard library."""
    for base in filter(is_ours, cls.__mro__):
        for name in vars(base):
            if not name.startswith("_"):
                yield name, getattr(cls, name)


def public_names():
    for prefix, module in (("", convhp), ("plots.", plots), ("teaching.", teaching)):
        for name in module.__all__:
            thing = getattr(module, name)
            yield prefix + name, thing
            if inspect.isclass(thing):
                for member, value in members_of(thing):
                    yield f"{prefix}{name}.{member}", value


PUBLIC = {name: thing for name, thing in public_names() if name not in INTERNAL}
CALLABLES = [
    name
    for name, thing in PUBLIC.items()
    if (inspect.isclass(thing) or inspect.isfunction(thing) or inspect.ismethod(thing))
    and is_ours(thing)
]
PROPERTIES = [
    name for name, thing in PUBLIC.items() if isinstance(thing, property | cached_property)
]


def docstring(name):
    return inspect.cleandoc(PUBLIC[name].__doc__ or "")


def section(name, title):
    parts = re.split(r"^(\w[\w ]*)\n-{3,}$", docstring(name), flags=re.MULTILINE)
    return dict(zip(parts[1::2], parts[2::2])).get(title, "")


def entries(text):
    """The names in a section, where one entry may begin with several, as `cap, floor : float`."""
    heads = re.findall(r"^[\w*][^:\n]*", text, flags=re.MULTILINE)
    return [name for head in heads for name in re.findall(r"\w+", head)]


def parameters(thing):
    if inspect.isclass(thing) and issubclass(thing, Exception | teaching.Table):
        return []  # a user only catches the former, and the latter's are pandas's
    return [name for name in inspect.signature(thing).parameters if name != "self"]


def test_inherited_and_class_methods_count_as_public():
    assert {"solve", "Result.to_dict", "Case.from_tables", "plots.figure"} <= set(CALLABLES)
    assert {"Result.table", "Case.buses"} <= set(PROPERTIES)


@pytest.mark.parametrize("name", PROPERTIES)
def test_a_property_has_a_sentence(name):
    assert docstring(name).endswith(".")
    assert ":" not in docstring(name).splitlines()[0], "the API page would take a part for a type"


@pytest.mark.parametrize("name", CALLABLES)
def test_the_docstring_names_each_parameter_and_no_other(name):
    wanted = parameters(PUBLIC[name])
    if name in RESULTS:
        named = entries(section(name, "Attributes"))
        wanted = [field for field in wanted if field != "internal"]
    else:
        named = entries(section(name, "Parameters"))
    assert sorted(named) == sorted(wanted)


@pytest.mark.parametrize("name", CALLABLES)
def test_the_example_runs(name, tmp_path, monkeypatch):
    assert ">>> " in section(name, "Examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv(STRICT, raising=False)
    test = doctest.DocTestParser().get_doctest(docstring(name), {"convhp": convhp}, name, None, 0)
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    report = []
    doctest.DocTestRunner(verbose=False, optionflags=flags).run(test, out=report.append)
    assert not report, "".join(report)
