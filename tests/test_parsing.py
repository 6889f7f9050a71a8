import pytest

from isc_core.parsing import bare, marks_in, read_number, read_span


@pytest.mark.parametrize(
    ("text", "with_a_point", "with_a_comma"),
    [
        ("3.200", 3.2, 3200),
        ("1,250", 1250, 1.25),
        ("6,4", 6.4, 6.4),
        ("0.850", 0.85, 0.85),
        ("18,50 €", 18.5, 18.5),
        ("$1,234.50", 1234.5, 1234.5),
        ("1.234,50", 1234.5, 1234.5),
        ("6\u202f500", 6500, 6500),
        ("−1e-3", -0.001, -0.001),
        *((text, None, None) for text in ("1,2,3", "1.23.4", "nan", "1e999", "1_000", "")),
    ],
)
def test_a_mark_settles_only_what_could_be_read_in_two_ways(text, with_a_point, with_a_comma):
    read = [read_number(bare(text), mark) for mark in ("point", "comma")]
    assert read == [with_a_point, with_a_comma]


def test_a_columns_other_values_prove_its_mark():
    assert marks_in(["1,250", "6,4", "2"]) == {"comma"}
    assert marks_in(["1,250", "6.4"]) == {"point"}
    assert marks_in(["1,250", "3"]) == marks_in(["6,4", "6.4"]) == set()


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        ("3:00-4:00 PM", [15, 16]),
        ("11:00 – 12:00 PM", [11, 12]),
        ("11-1 p.m.", [11, 13]),
        ("11:00-12:00 AM", [23, 0]),
        ("9 AM to Noon", [9, 12]),
        ("0630", [6.5]),
        ("630", [6.5]),
        ("6,5", [6.5]),
        ("06:15:00", [6.25]),
        ("Midnight", [0]),
        *((text, []) for text in ("25", "13 pm", "6:75", "soon", "1-2-3")),
    ],
)
def test_times_are_read_as_a_toll_sheet_writes_them(text, hours):
    assert read_span(text) == hours
