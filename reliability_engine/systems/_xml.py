"""XML as elements that know their lines. A document type is refused, and with it every entity."""

from dataclasses import dataclass, field
from typing import Any
from xml.parsers import expat

from reliability_engine.systems._errors import ModelError

_MAX_DEPTH = 100


@dataclass(eq=False)
class Element:
    tag: str
    attributes: dict[str, str]
    place: str
    children: list["Element"] = field(default_factory=list)
    text: str = ""

    def error(self, cause: str) -> ModelError:
        return ModelError(f"{self.place}: {cause}")

    def __getitem__(self, attribute: str) -> str:
        if not (value := self.attributes.get(attribute, "").strip()):
            raise self.error(f"<{self.tag}> needs the attribute {attribute}.")
        if len(value) > 200:
            raise self.error(f"the {attribute} of <{self.tag}> is longer than 200 characters.")
        return value


def parse_xml(text: str, origin: str) -> Element:
    parser, document = expat.ParserCreate(), Element("", {}, origin)
    opened, texts = [document], list[list[str]]([[]])
    stripped = text.lstrip()
    above = text.count("\n", 0, len(text) - len(stripped))

    def place() -> str:
        return f"{origin}, line {parser.CurrentLineNumber + above}"

    def start(tag: str, attributes: dict[str, str]) -> None:
        if len(opened) > _MAX_DEPTH:
            raise ModelError(f"{place()}: elements are nested more than {_MAX_DEPTH} deep.")
        opened[-1].children.append(element := Element(tag, attributes, place()))
        opened.append(element)
        texts.append([])

    def end(tag: str) -> None:
        opened.pop().text = " ".join("".join(texts.pop()).split())

    def document_type(name: str, system: Any, public: Any, has_declarations: bool) -> None:
        if system or public or has_declarations:
            raise ModelError(
                f"{place()}: a document type with entities or an outside file is not read. Remove <!DOCTYPE …>."
            )

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = lambda data: texts[-1].append(data)
    parser.StartDoctypeDeclHandler = document_type
    try:
        parser.Parse(stripped, True)
    except expat.ExpatError as error:
        raise ModelError(
            f"{origin}, line {error.lineno + above}: this is not valid XML: {expat.ErrorString(error.code)}."
        ) from None
    except UnicodeError:
        raise ModelError(f"{origin}: this is not a text file.") from None
    return document.children[0]
