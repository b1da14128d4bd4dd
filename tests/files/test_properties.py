"""What holds for any file, tried on generated ones."""

import csv
import io
import re

import pytest
import yaml
from hypothesis import example, given, settings
from hypothesis import strategies as st

from composer import ComposerError
from composer.files import read_front, read_table, read_yaml, write_csv

quick = settings(derandomize=True, database=None, deadline=None, max_examples=60)
numbers = st.floats(allow_nan=False, allow_infinity=False)
cells = st.text("ab1é =+-@'\";,|\t\n#", max_size=8)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("files") / "file"


@quick
@given(
    rows=st.lists(st.tuples(numbers, numbers), min_size=1, max_size=4),
    marks=st.sampled_from([",.", ";.", ";,", "\t.", "\t,", " .", "|,"]),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be"]),
    titled=st.booleans(),
)
def test_a_dialect_gives_the_numbers_or_says_why_not(path, rows, marks, ending, encoding, titled):
    separator, decimal = marks
    lines = [separator.join(repr(value).replace(".", decimal) for value in row) for row in rows]
    path.write_bytes(ending.join([f"a{separator}b"] * titled + lines).encode(encoding))
    try:
        assert read_front(path).tolist() == [list(row) for row in rows]
    except ComposerError as error:
        assert decimal == "," and "decimals or thousands" in str(error)


@quick
@given(texts=st.lists(cells, min_size=1, max_size=3))
@example(texts=["x;=1+1", 'x;"=1+1', "x\t@a", "x\n-1+1", "x; +1"])
def test_no_text_becomes_a_formula_wherever_a_spreadsheet_splits(path, texts):
    write_csv(path, ["number", "text"], enumerate(texts))
    for separator in ",;\t|":
        rows = csv.reader(io.StringIO(path.read_text("utf-8-sig")), delimiter=separator)
        assert not [cell for row in rows for cell in row if re.match(r" *[-=+@]", cell)]


@quick
@given(rows=st.lists(st.tuples(numbers, cells.map(lambda text: f"x{text}x")), min_size=1))
@example(rows=[(1.0, "x;=1+1"), (2.0, "x;'y"), (3.0, "x;2;3")])
def test_what_was_written_reads_back(path, rows):
    write_csv(path, ["number", "text"], rows)
    table = read_table(path)
    assert [(table.number(n, 0), row[1]) for n, row in enumerate(table.rows)] == rows


@quick
@given(
    data=st.recursive(
        st.none() | st.booleans() | st.integers() | numbers | st.text("abc #:é", max_size=5),
        lambda inner: st.lists(inner) | st.dictionaries(st.text("abc", min_size=1), inner),
        max_leaves=8,
    ),
    flow=st.booleans(),
)
def test_yaml_reads_back(path, data, flow):
    path.write_text(yaml.safe_dump([data, data], default_flow_style=flow), "utf-8")
    assert read_yaml(path) == [data, data]


@settings(quick, max_examples=200)
@given(content=st.binary(max_size=20) | st.text('1a,;. \t\n"#-:[{&*!<?').map(str.encode))
@example(content=b"!!bool a")
@example(content=b"!!int [1]")
@example(content=b"!!timestamp a")
@pytest.mark.filterwarnings("ignore:.*is empty")
@pytest.mark.parametrize("read", [read_front, read_yaml])
def test_any_bytes_are_read_or_refused_in_words(path, read, content):
    path.write_bytes(content)
    try:
        read(path)
    except ComposerError as error:
        assert str(path) in str(error)
