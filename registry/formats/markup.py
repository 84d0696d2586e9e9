"""XML and JSON documents, parsed safely, and the values in them."""

import json
import math
import unicodedata
from datetime import datetime
from typing import Any
from xml.etree.ElementTree import Element, ParseError

from registry.formats import limits
from registry.formats.files import InputFile
from registry.formats.table.dates import parse_time


def parse_xml(file: InputFile) -> Element:
    """The root element, with namespaces dropped from tags. Entities are refused."""
    from defusedxml import DefusedXmlException, ElementTree

    try:
        root: Element = ElementTree.fromstring(file.data.lstrip())
    except DefusedXmlException:
        raise file.error("XML entities and external references are not allowed") from None
    except ParseError as error:
        cause = str(error).partition(": line")[0]
        raise file.error(f"the XML is damaged or cut short: {cause}", error.position[0]) from None
    except (LookupError, ValueError) as error:
        raise file.error(f"the XML's encoding cannot be read: {error}") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def parse_json(file: InputFile) -> dict[str, Any]:
    document = parse_any_json(file)
    if not isinstance(document, dict):
        raise file.error("the JSON is not an object")
    return document


def parse_any_json(file: InputFile) -> object:
    try:
        return json.loads(file.data)
    except json.JSONDecodeError as error:
        raise file.error(f"the JSON is damaged or cut short: {error.msg}", error.lineno) from None
    except (ValueError, RecursionError):
        raise file.error("the JSON is not Unicode text, or is nested too deeply") from None


class Fields:
    """An element's attributes or an object's members, read with messages that name them."""

    def __init__(self, file: InputFile, where: str, values: object) -> None:
        if not isinstance(values, dict):
            raise file.error(f"{where} is missing")
        self.file, self.where, self.values = file, where, values

    def text(self, name: str) -> str:
        value = self.values.get(name)
        text = "" if value is None else " ".join(str(value).split())
        text = unicodedata.normalize("NFC", text)
        if not text.isprintable() or len(text) > limits.MOST_TEXT_CHARACTERS:
            raise self.file.error(f"{name} in {self.where} is too long, or is not text")
        return text

    def required_text(self, name: str) -> str:
        if not (text := self.text(name)):
            raise self.file.error(f"{self.where} has no {name}")
        return text

    def number(self, name: str, low: float, high: float) -> float | None:
        return self.required_number(name, low, high) if self.text(name) else None

    def required_number(self, name: str, low: float, high: float) -> float:
        text = self.required_text(name)
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not low <= value <= high:
            cause = f"{name} in {self.where} is {text!r}, not a number from {low:g} to {high:g}"
            raise self.file.error(cause)
        return value

    def time(self, name: str) -> datetime | None:
        try:
            return parse_time(text) if (text := self.text(name)) else None
        except ValueError as error:
            raise self.file.error(f"{name} in {self.where}: {error}") from None


def child_fields(file: InputFile, root: Element, tag: str) -> Fields:
    """The attributes of the root's child, over those of the root."""
    element = root.find(tag)
    return Fields(file, f"<{tag}>", None if element is None else root.attrib | element.attrib)
