"""A format is one entry in a table, and a half-made entry fails loudly."""

import dataclasses
import importlib
import pkgutil

import pyarrow as pa
import pytest

from ipviz.tables import TableError, read_table
from ipviz.tables.reading import formats
from ipviz.tables.reading.formats import registry
from ipviz.tables.reading.formats.typed import typed_source

COLUMNS = [pa.array([1.5, 2.5]), pa.array([7.0, 3.0])]
TOY = registry.Format(
    name="Toy",
    save_as="Toy",
    endings=(".toy",),
    signature=r'\{"toy"',
    read=lambda text, options: typed_source("a toy", ["a", "b"], COLUMNS),
)


def add(monkeypatch, *entries):
    monkeypatch.setattr(registry, "FORMATS", (*registry.FORMATS, *entries))


@pytest.mark.parametrize("signature", [TOY.signature, TOY.signature.encode()])
def test_one_entry_makes_a_refused_format_readable_and_recommended(monkeypatch, signature):
    with pytest.raises(TableError, match=r"JSON.*as CSV, Excel \(.xlsx\), Parquet, Stata"):
        read_table('{"toy": 1}', "file")
    add(monkeypatch, dataclasses.replace(TOY, signature=signature))
    assert read_table('{"toy": 1}', "file").frame["b"].tolist() == [7, 3]
    with pytest.raises(TableError, match=r"PDF.* or Toy\.$"):
        read_table(b"%PDF-1.4", "file")


def test_overlapping_signatures_are_not_settled_by_their_order(monkeypatch):
    add(monkeypatch, TOY, dataclasses.replace(TOY, name="Other", signature=r"\{"))
    with pytest.raises(RuntimeError, match="Toy and Other overlap"):
        read_table('{"toy": 1}', "file")


@pytest.mark.parametrize("fault", [{"signature": ""}, {"endings": ()}, {"endings": ".toy"}])
def test_an_incomplete_entry_is_refused(fault):
    with pytest.raises(ValueError, match="Toy"):
        dataclasses.replace(TOY, **fault)


def test_a_reader_must_name_every_column():
    with pytest.raises(RuntimeError, match="every column"):
        typed_source("a toy", ["a"], COLUMNS)


def test_every_reader_has_an_entry():
    readers = {
        name
        for module in pkgutil.iter_modules(formats.__path__, f"{formats.__name__}.")
        for name in vars(importlib.import_module(module.name))
        if name.startswith("read_")
    }
    plain_text = {"read_delimited", "read_distances"}
    assert readers - plain_text <= {each.read.__name__ for each in registry.FORMATS}
