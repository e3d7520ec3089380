"""What the Open XML schemas have against a file."""

from xml.etree import ElementTree
from zipfile import ZipFile

from openxml_audit import OpenXmlValidator


def faults(path):
    found = [str(e) for e in OpenXmlValidator(semantic_validation=False).validate(path).errors]
    with ZipFile(path) as package:
        for name in package.namelist():  # the validator passes over a part that it cannot parse
            try:
                ElementTree.fromstring(package.read(name))
            except ElementTree.ParseError as error:
                found.append(f"{name}: {error}")
    return found
