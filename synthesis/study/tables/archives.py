"""The rewriting of an xlsx file, which is a zip archive of XML, into a form that openpyxl reads, and reads quickly."""

import io
import re
import zipfile

from synthesis import caps

# Strict Open XML has the same elements as the usual, transitional form, under other namespaces.
_STRICT = re.compile(rb"""(?<=["'])http://purl\.oclc\.org/ooxml/(\w++)/""")
_TRANSITIONAL = rb"http://schemas.openxmlformats.org/\1/2006/"
_SHEET_DATA = re.compile(rb"<(\w{1,20}:|)sheetData>")


def plain_archive(data: bytes) -> bytes:
    """Return the archive with transitional namespaces, and without the cells and rows that hold only a format."""
    file, size = io.BytesIO(), 0
    with zipfile.ZipFile(io.BytesIO(data)) as archive, zipfile.ZipFile(file, "w") as plain:
        caps.XLSX_BYTES.enforce(sum(member.file_size for member in archive.infolist()))
        for name in dict.fromkeys(archive.namelist()):
            part = archive.read(name)
            if name.lower().endswith((".xml", ".rels")):
                part = _without_blanks(_STRICT.sub(_TRANSITIONAL, part) if b"purl.oclc.org" in part else part)
            size += len(part)
            caps.XLSX_BYTES.enforce(size)
            plain.writestr(name, part)
    return file.getvalue()


def _without_blanks(xml: bytes) -> bytes:
    """Return a worksheet's XML without its empty cells and rows.

    A format on whole rows or columns can leave millions of them, which take a minute to parse.
    """
    if (sheet := _SHEET_DATA.search(xml)) is None:
        return xml
    for tag in (sheet[1] + b"c", sheet[1] + b"row"):
        # An element without an address follows the one before it, so then each must stay.
        if not re.search(rb"<%b(?=[\s/>])(?![^<>]*?\sr=)" % tag, xml):
            xml = re.sub(rb"<%b\s[^<>]*+>(?:(?<=/>)|\s*+</%b>)" % (tag, tag), b"", xml)
    return xml
