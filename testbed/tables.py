"""Catalogues and workbooks for the tests of table reading."""

import io

import openpyxl

STOCK = '[variables]\nstock = {{ catalogue = "{}" }}\n[objectives]\nwire = "max"\n'


def book(*rows, merge=(), formats=None, hide=(), before=None):
    made, file = openpyxl.Workbook(), io.BytesIO()
    page = made.active
    page.title = "Data"
    for row in rows:
        page.append(row)
    for cells in merge:
        page.merge_cells(cells)
    for cell, code in (formats or {}).items():
        page[cell].number_format = code
    for key in hide:
        (page.row_dimensions if isinstance(key, int) else page.column_dimensions)[key].hidden = True
    for title, other in (before or {}).items():
        extra = made.create_sheet(title, 0)
        for row in other:
            extra.append(row)
    made.save(file)
    return file.getvalue()


def wires(study):
    return list(study.variables[0].extent["wire"])


def said(result, word="Not used"):
    [line] = [warning for warning in result.warnings if word in warning]
    return line
