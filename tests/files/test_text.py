import pytest

from composer import ComposerError
from composer.files import as_count, read_yaml


def read(tmp_path, text):
    (tmp_path / "file.yaml").write_text(text, encoding="utf-8")
    return read_yaml(tmp_path / "file.yaml")


def test_scalars_mean_what_people_expect(tmp_path):
    text = "a:\n\u00a0\u00a0b: [1e5, 010, 1_000, no, none, 1:30, 2024-01-02, True, ~]\t\n"
    expected = [100_000, 10, 1000, "no", "none", "1:30", "2024-01-02", True, None]
    assert read(tmp_path, text) == {"a": {"b": expected}}


def test_merged_keys_may_be_overridden(tmp_path):
    assert read(tmp_path, "a: &a {x: 1, y: 2}\nb: {<<: *a, y: 3}")["b"] == {"x": 1, "y": 3}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a: 1\na: 2", "line 2.*'a' occurs twice"),
        ("a:\n\tb: 1", "line 2.*not tabs"),
        ("a: !!python/name:os.getcwd", "not valid YAML"),
        (f"a: &a [{'1, ' * 1000} *a]", "aliases"),
    ],
    ids=["repeated", "tab", "python", "endless"],
)
def test_bad_yaml(tmp_path, text, message):
    with pytest.raises(ComposerError, match=message):
        read(tmp_path, text)


@pytest.mark.parametrize("value", [100_000, 1e5, "1e5", "1E+05", "100 000", "100,000.0"])
def test_counts(value):
    count = as_count(value, "runs")
    assert count == 100_000 and type(count) is int


@pytest.mark.parametrize("value", [0, -5, 1.5, True, None, "many", "1,000", float("inf"), [1]])
def test_what_is_no_count(value):
    with pytest.raises(ComposerError, match="runs"):
        as_count(value, "runs")


def test_an_empty_setting_is_named_but_not_a_bare_name(tmp_path):
    text = "evaluations:\nseed: null\ntasks:\n  steel:\n  oak:\n    maximize:\ncross: {a: {b: }}\n"
    (tmp_path / "file.yaml").write_text(text)
    with pytest.warns(UserWarning, match="is empty") as caught:
        read_yaml(tmp_path / "file.yaml")
    assert [str(each.message).partition(" is ")[0] for each in caught] == [
        "file.yaml, line 1: `evaluations:`",
        "file.yaml, line 6: `maximize:`",
    ]
