"""What the Open XML schemas have against a file."""

from openxml_audit import OpenXmlValidator


def faults(path):
    return [
        str(error) for error in OpenXmlValidator(semantic_validation=False).validate(path).errors
    ]
