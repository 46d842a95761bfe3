"""The names in a model, as pages show them."""

import re

# Any full stop but one of an abbreviation, as in S.W. pump, Aux. boiler or No.1 engine.
_BEFORE_A_COPY = re.compile(r"(?<!\b[A-Z])(?<!\b[Nn][or])(?<!\bNO)\.(?=\w)|(?<=\b[A-Z])\.(?=\d+(?:\.|$))")


def copy_of(name: str) -> str:
    """The end of a name that tells which copy it is, such as `.port`."""
    return name[found.start() :] if (found := _BEFORE_A_COPY.search(name)) else ""


def words(name: str) -> str:
    """A model's name for an item, as it is read: `main-boiler.port` is `main boiler, port`."""
    item, *copies = _BEFORE_A_COPY.split(name)
    is_tag = not item.islower() and not re.search("[a-z]{3}", item)
    spoken = item if is_tag or " " in item else item.replace("-", " ")
    return spoken + "".join(f" {copy}" if copy[:1] in "0123456789 " else f", {copy}" for copy in copies)


def name_of_a(type_name: str, code: str) -> str:
    """For a new component: its type's code, but with the capitals of an abbreviation, as in `SW-pump`."""
    spelt = "-".join(word if word.isupper() else word.lower() for word in type_name.split())
    return spelt if spelt.lower() == code and not spelt.isupper() else code
