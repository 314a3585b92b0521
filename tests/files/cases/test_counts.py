import pytest

from replication import ModelError


def table(counts, separator=";"):
    rows = [f'{week}{separator}"{count}"' for week, count in enumerate(counts, start=1)]
    return "\n".join([f"week{separator}cases", *rows])


@pytest.mark.parametrize(
    ("separator", "counts", "expected"),
    [
        (",", ["1,234", "2,345"], [1234, 2345]),
        (";", ["870", "1.234"], [870, 1234]),
        ("\t", ["870", "2,500"], [870, 2500]),
        (";", ["1 234", "1\u202f234", "1’234"], [1234] * 3),
        (";", ["1.234", "1.234.567"], [1234, 1234567]),
        (",", ["1,23,456", "7"], [123456, 7]),
        (";", ["1.234,0", "12,00"], [1234, 12]),
        (",", ["201901", "201902"], [201901, 201902]),
        (",", ["12.000", "0.000"], [12, 0]),
        (",", ["1.234E+03", "1e2", "１２", "007"], [1234, 100, 12, 7]),
    ],
)
def test_spellings(read, separator, counts, expected):
    assert read(table(counts, separator)).tolist() == expected


@pytest.mark.parametrize(
    ("separator", "counts"),
    [
        (",", ["3", "1.234"]),
        (";", ["3", "1,234"]),
        (";", ["1.234", "2.345"]),
        (",", ["12,000", "3,000"]),
        (",", ["1,234", "5678"]),
        (",", ["1,234", "1.234"]),
    ],
)
def test_a_mark_that_may_be_decimal_is_not_guessed(read, separator, counts):
    with pytest.raises(ModelError, match="three decimals. Pass thousands="):
        read(table(counts, separator))


def test_the_argument_settles_it_either_way(read):
    text = table(["12.000", "3.000"])
    assert read(text, thousands=".").tolist() == [12000, 3000]
    assert read(text, thousands=",").tolist() == [12, 3]


@pytest.mark.parametrize("blank", ["", " ", "NA", "n/a", "NaN", "-", "—", "..", "#N/A"])
@pytest.mark.parametrize("place", [0, 1, 2])
def test_a_missing_count_is_never_zero(read, blank, place):
    cases = read(table([blank if week == place else "0" for week in range(3)]))
    assert cases.isna().tolist() == [week == place for week in range(3)]


@pytest.mark.parametrize(
    "count", ["-1.5", "2.5", "0,123", "<5", "12¹", "12*", "5%", "inf", "1e999", "#DIV/0!", "12 34"]
)
def test_what_is_not_a_count_is_refused_by_line(read, count):
    with pytest.raises(ModelError, match="Line 3: .* is not a count"):
        read(table(["1", count, "2"]))
