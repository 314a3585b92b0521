"""Separators, headers, the choice of columns, and rows that are not observations."""

import pandas as pd
import pytest

from replication import ModelError, ModelWarning

BODY = "1948-01-02,3\n1948-01-09,0\n1948-01-16,12\n"
CLEAN = "date,cases\n" + BODY
LAYOUTS = {
    "no header": BODY,
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", " | "),
    "spaces": CLEAN.replace(",", "   "),
    "separator line": "sep=;\n" + CLEAN.replace(",", ";"),
    "old line ends": CLEAN.replace("\n", "\r"),
    "trailing separators": CLEAN.replace("\n", ",,\n") + ",,,\n",
    "empty rows": CLEAN.replace("\n", "\n\n , \n"),
    "capitals": " DATE , Cases \n" + BODY,
    "another language": "Meldetag,Fälle\n" + BODY,
    "title": "Measles cases by week, Consett, 1948\n\n" + CLEAN,
    "title, no header": "Consett 1948\n" + BODY,
    "export details": "Exported,2024-01-31\nDate,2024-01-31\nRows,3\n" + CLEAN,
    "group names": "When,What\n" + CLEAN,
    "units": "date,cases\n(Friday),(people)\n" + BODY,
    "total below": CLEAN + "Total,15\n",
    "total above": "date,cases\nAll weeks,15\n" + BODY,
    "subtotal": CLEAN.replace("1948-01-16", "Subtotal,3\n1948-01-16"),
    "footnotes": CLEAN + "1 Provisional\n* Revised, twice\nSource: Registrar General, 1949\n",
    "code fence": f"```csv\n{CLEAN}```\n",
    "columns swapped": "cases,date\n3,1948-01-02\n0,1948-01-09\n12,1948-01-16\n",
    "row numbers": ",date,n\n0,1948-01-02,3\n1,1948-01-09,0\n2,1948-01-16,12\n",
    "other columns": "town,week,date,deaths,Cases,note\n"
    'A,1,1948-01-02,0,3,"snow;\nno post"\nA,2,1948-01-09,0,0\nA,3,1948-01-16,1,12,\nTotal,,,1,15\n',
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts_give_the_clean_result(read, layout):
    dates = pd.DatetimeIndex(["1948-01-02", "1948-01-09", "1948-01-16"], name="date").as_unit("s")
    expected = pd.Series([3.0, 0.0, 12.0], index=dates, name="cases")
    pd.testing.assert_series_equal(read(LAYOUTS[layout]), expected)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("date,cases\n", "No row holds"),
        ("cases\n1\n2\n", "No row holds"),
        ("date,cases\n1948-01-02,about 3\n1948-01-09,1\n", "Line 2: 'about 3'"),
        ("1948-01-02,about 3\n1948-01-09,1\n1948-01-16,1\n", "Line 1: 'about 3'"),
        ("date,cases\nNew Year,4\n" + BODY, "Line 2: 'New Year'"),
        (CLEAN + "Spring,4\n", "Line 5: 'Spring'"),
        (CLEAN + "########,4\n", "Line 5: '########'"),
        (CLEAN + "1948-01-2E,~4\n", "Line 5"),
        (CLEAN + "1948-01-23;4\n", "Line 5: '1948-01-23;4'"),
        (CLEAN + ",15\n", "Line 5.*row of totals"),
        (CLEAN + "Durham\n" + CLEAN, "Line 5: 'Durham'"),
        (CLEAN + "1948-01-23,1,234\n", "Line 5: 1,234 may be one count or two cells"),
        ("week,cases,note\n1,870,\n2,1,234,\n", "Line 3: 1,234"),
        ("week,cases,\n1,870,\n2,1,234\n", "Line 3: 1,234"),
        ("week cases\n1 870\n2 1 234\n", "Line 3: 1 234"),
        ("town,week,cases\nA,1,5\nA,2,6\nB,7,3,8\n", "Line 4 has 4 cells"),
        ('week,cases,note\n1,5,"snow\n2,6,\n3,7,\n', "Line 2 opens a quotation mark"),
        ("week,cases,deaths\n1,,0\n2,,1\n", "Every count is missing"),
    ],
)
def test_no_row_is_dropped_or_shifted_in_silence(read, text, message):
    with pytest.raises(ModelError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("header", "choice"),
    [
        ("week,London,Leeds", "leeds"),
        ("week,cases,new_cases", "new_cases"),
        ("week,2023,2024", 3),
        ("week,death count,measles", 3),
        ("week,imported cases,local", 3),
    ],
)
def test_several_count_columns_need_a_choice(read, header, choice):
    text = header + "\n1,50,7\n2,90,4\n"
    with pytest.raises(ModelError, match="Several columns could hold the counts.*`count=`"):
        read(text)
    assert read(text, count=choice).tolist() == [7, 4]


def test_several_time_columns_need_a_choice(read):
    text = "start,end,cases\n1948-01-03,1948-01-09,1\n1948-01-10,1948-01-16,2\n"
    with pytest.raises(ModelError, match="`time=`, from 'start', 'end'"):
        read(text)
    assert read(text, time="end").index[0] == pd.Timestamp("1948-01-09")


def test_unnamed_numbers_are_told_apart_by_their_steps(read):
    assert read("5,1\n9,2\n2,3\n").to_dict() == {1: 5, 2: 9, 3: 2}
    with pytest.raises(ModelError, match="`time=`, from 1, 2"):
        read("2,1\n4,2\n6,3\n")
    assert read("2,1\n4,2\n6,3\n", time=2).to_dict() == {1: 2, 2: 4, 3: 6}


def test_a_constant_column_is_not_the_time(read):
    text = "year,week,exported,n\n1948,1,2024-01-31,5\n1948,2,2024-01-31,6\n"
    assert read(text).to_dict() == {1: 5, 2: 6}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"count": "deaths"}, "The columns are 'date', 'cases'"),
        ({"count": 0}, "counted from 1"),
        ({"time": 1, "count": "date"}, "same column"),
        ({"date_order": "british"}, "'dmy', 'mdy', 'ymd'"),
        ({"thousands": "k"}, "`thousands` must be"),
    ],
)
def test_bad_arguments(read, options, message):
    with pytest.raises(ModelError, match=message):
        read(CLEAN, **options)


def test_a_running_total_gets_a_warning(read):
    with pytest.warns(ModelWarning, match="running total"):
        read("week,Cumulative cases\n1,2\n2,5\n3,5\n")
    assert read("week,Total cases\n1,2\n2,5\n3,4\n").tolist() == [2, 5, 4]
