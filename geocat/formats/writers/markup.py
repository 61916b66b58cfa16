"""Building XML."""

import re
from typing import Any

from lxml import etree

_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def xml_text(value: Any) -> str:
    """XML has no way to write most control characters."""
    return _FORBIDDEN.sub("\ufffd", str(value))


def add(
    parent: etree._Element, path: str, value: Any = None, /, **attributes: Any
) -> etree._Element:
    """Add nested elements, named as in 'mag/value', with text in the innermost.

    >>> root = etree.Element("a")
    >>> _ = add(root, "b/c", "<1>")
    >>> etree.tostring(root)
    b'<a><b><c>&lt;1&gt;</c></b></a>'
    """
    for tag in path.split("/"):
        parent = etree.SubElement(parent, tag)
    if value is not None:
        parent.text = xml_text(value)
    parent.attrib.update({name: xml_text(text) for name, text in attributes.items()})
    return parent
