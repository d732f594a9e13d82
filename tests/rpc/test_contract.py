"""The protos, the stubs, the data types and the JSON all say the same."""

import inspect
import json
import subprocess
import sys
from typing import Literal, get_args, get_origin, get_type_hints

import pytest
from google.protobuf import descriptor_pool, json_format

import stemloom
from stemloom.formats.json_lines import format_json
from stemloom.rna.fields import fields_of
from stemloom.rpc.handlers import SERVICES
from stemloom.rpc.routes import routes_of
from stemloom.rpc.v1 import rna_pb2
from stemloom.rpc.wire import from_message, to_message
from tests.support import ROOT, TRNA

PUBLIC = [getattr(stemloom, name) for name in stemloom.__all__]
DATA_TYPES = [data_type for data_type in PUBLIC if hasattr(data_type, "__match_args__")]
DATA_TYPES.remove(stemloom.Ensemble)  # spliced into Rna


def test_the_stubs_are_current(tmp_path):
    subprocess.run([sys.executable, ROOT / "proto/generate.py", tmp_path], check=True)
    fresh, committed = (
        {path.name: path.read_text() for path in folder.glob("*.py*")}
        for folder in (tmp_path, ROOT / "services/stemloom/rpc/v1")
    )
    assert fresh == committed, "run `make stubs`"


@pytest.mark.parametrize("data_type", DATA_TYPES)
def test_a_data_type_has_the_fields_and_choices_of_its_message(data_type):
    for service in SERVICES:
        routes_of(service)
    message = descriptor_pool.Default().FindMessageTypeByName(f"stemloom.v1.{data_type.__name__}")
    parts = [field.kind for field in fields_of(data_type) if field.spliced]
    fields = [
        field for part in (data_type, *parts) for field in fields_of(part) if not field.spliced
    ]
    assert {field.name for field in fields} == set(message.fields_by_name)
    for field in fields:
        declared = message.fields_by_name[field.name]
        assert declared.is_repeated == field.repeated
        assert declared.has_presence or declared.enum_type or not field.optional
        assert (
            field.optional
            or not declared.has_presence
            or field.nested
            or "Options" in data_type.__name__
        )
        assert (
            field.kind is not bool
            or declared.has_presence
            or not getattr(data_type, field.name, False)
        )
        hint = get_type_hints(data_type).get(field.name)
        if get_origin(hint) is Literal and declared.enum_type:
            prefix = declared.enum_type.values[0].name.removesuffix("UNSPECIFIED")
            spelled = {prefix + choice.upper().replace("-", "_") for choice in get_args(hint)}
            assert spelled == {value.name for value in declared.enum_type.values[1:]}


@pytest.mark.parametrize("scoring", ["structure", "distance"])
def test_json_is_the_proto3_json_of_the_message(scoring):
    found = stemloom.align(*stemloom.read_rnas(TRNA), stemloom.AlignOptions(scoring=scoring))
    message = to_message(rna_pb2.Alignment, **vars(found))
    assert from_message(stemloom.Alignment, message) == found
    expected = json_format.MessageToDict(
        message, always_print_fields_with_no_presence=True, preserving_proto_field_name=True
    )
    assert expected.pop("unaligned") == []
    assert expected.pop("strand") == ""
    assert expected.pop("covariation") == []
    assert expected.pop("annotations") == expected.pop("column_annotations") == []
    for field in "confidence", "reactivities", "dms", "annotations", "column_annotations":
        assert [row.pop(field) for row in expected["rows"]] == [[], []]
    assert json.loads(format_json(found)) == expected


def test_fields_that_are_omitted_if_empty_travel_when_filled():
    row = stemloom.Row("a", "G-C", "", 1, 2, confidence=(0.5, 1.0))
    alignment = stemloom.Alignment((row,), unaligned=("b",), e_value=0.0, strand="-")
    message = to_message(rna_pb2.Alignment, **vars(alignment))
    assert from_message(stemloom.Alignment, message) == alignment
    assert json_format.Parse(format_json(alignment), rna_pb2.Alignment()) == message


def test_the_client_takes_the_arguments_of_the_library():
    shared = [name for name in stemloom.__all__ if hasattr(stemloom.Client, name)]
    assert "align_many" in shared
    for name in shared:
        _, *parameters = inspect.signature(getattr(stemloom.Client, name)).parameters.values()
        assert parameters == list(inspect.signature(getattr(stemloom, name)).parameters.values())
