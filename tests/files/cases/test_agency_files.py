"""Files shaped like those that health agencies publish."""

import ast
import re
from datetime import date, timedelta

import openpyxl
import pandas as pd
import pytest

from replication import ModelError, ModelWarning, read_cases

PLACES = "land,age,date,cases\n" + "".join(
    f"{land},{age},2024-03-{day},{count + day}\n"
    for land, age, count in [("Peru", "0-4", 0), ("Peru", "5+", 10), ("Chad", "0-4", 20)]
    for day in (11, 18)
)


def dated(cases):
    return {str(day.date()): count for day, count in cases.dropna().items()}


def weekly(counts):
    rows = (f"{date(2025, 3, 3) + timedelta(7 * k)},{count}" for k, count in enumerate(counts))
    return "\n".join(["date,cases", *rows])


def follow_advice(read, text, argument):
    with pytest.raises(ModelError) as refusal:
        read(text)
    advice = re.search(rf"{argument}=(\{{.*?\}}|\(.*?\)|\[.*?\])", str(refusal.value))[1]
    return read(text, **{argument: ast.literal_eval(advice)})


@pytest.mark.parametrize(
    ("header", "options", "second"),
    [
        ("Jahr,Monat", {}, "2026-02-01"),
        ("année,mois", {}, "2026-02-01"),
        ("Jahr,KW", {}, "2026-01-05"),
        ("MMWR year,week", {}, "2026-01-11"),
        ("MMWRYear,MMWRWeek", {}, "2026-01-11"),
        ("Cases by MMWR week\nyear,week", {}, "2026-01-11"),
        ("year,week", {"period": "mmwr week"}, "2026-01-11"),
        ("rok,okres", {"period": "month"}, "2026-02-01"),
    ],
)
def test_months_and_kinds_of_week(read, header, options, second):
    assert dated(read(f"{header},n\n2026,1,8\n2026,2,5\n", time=(1, 2), **options))[second] == 5


def test_an_unknown_period_is_not_guessed(read):
    with pytest.raises(ModelError, match='period="month"'):
        read("rok,okres,n\n2026,1,8\n2026,2,5\n", time=(1, 2))
    with pytest.warns(ModelWarning, match='period="mmwr week"'):
        read("epi_week,n\n202601,8\n202602,5\n")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Time,n\n2022-12,4\n2023-01,2", {"2022-12-01": 4, "2023-01-01": 2}),
        ("Time,n\n2022M03,4\n2022M04,2", {"2022-03-01": 4, "2022-04-01": 2}),
        ("Woche,n\n2015-KW01,4\n2015-KW02,2", {"2014-12-29": 4, "2015-01-05": 2}),
        ("Land,Year,Jan,Feb,Total\nA,2021,4,2,6", {"2021-01-01": 4, "2021-02-01": 2}),
        ("Year,Jan,Feb\n2022,4,\n2021,,2\nTotal,4,2", {"2022-01-01": 4, "2021-02-01": 2}),
        ("Month,2021,2022\nMay,4,\nJune,,2", {"2021-05-01": 4, "2022-06-01": 2}),
        ("Year,W52,W53\n2020,4,2\n2021,,", {"2020-12-21": 4, "2020-12-28": 2}),
        ("Land,Lat,1/22/2020,1/23/2020\nA,3.5,4,2", {"2020-01-22": 4, "2020-01-23": 2}),
    ],
)
def test_periods_and_wide_tables(read, text, expected):
    assert dated(read(text)) == expected


@pytest.mark.parametrize(
    ("text", "argument", "expected"),
    [
        (PLACES, "where", [11, 18]),
        ("Land,Year,Jan,Feb\nA,2021,4,2\nB,2021,7,8", "where", [4, 2]),
        ("Land,2021,2020,2019\nA,4,2,9\nB,7,8,1", "where", [9, 2, 4]),
        ("Year,Jan,Feb,Population\n2021,4,2,900", "count", [4, 2]),
        ("week,2020,2021\n1,4,7\n2,2,5", "count", [4, 2, 7, 5]),
        ("Year,Month,Week,n\n2020,12,53,4\n2021,1,1,2", "time", [4, 2]),
        ("Jahr;Monat;n\n2020;12;4\n2021;1;2", "time", [4, 2]),
    ],
)
def test_advice_leads_to_the_series(read, text, argument, expected):
    assert follow_advice(read, text, argument).dropna().tolist() == expected


@pytest.mark.parametrize("months", ["Jan,Feb,Mrz,Apr", "Januar,Februar,März,April", "1,2,3,4"])
def test_no_month_is_dropped_for_its_name(read, months):
    with pytest.raises(ModelError, match="name (it in English|them Jan, Feb)"):
        read(f"Year,{months}\n2023,5,6,7,1\n2024,9,2,3,4")


def test_columns_that_only_look_like_weeks_are_left_alone(read):
    assert read("date,cases,W1,W2\n2024-01-01,5,2,3\n2024-01-08,4,1,3").tolist() == [5, 4]


def test_where_keeps_matching_rows(read):
    assert read(PLACES, where={"Land": "chad"}).tolist() == [31, 38]
    assert read(PLACES.replace("Chad", "Chad*", 1), where={"land": "Chad"}).tolist() == [31, 38]
    assert read(PLACES, where={1: ["Peru", "Chad"], "age": "5+"}).tolist() == [21, 28]
    with pytest.raises(ModelError, match="'Perou' under 'land'.*include 'Peru'"):
        read(PLACES, where={"land": "Perou"})
    with pytest.warns(ModelWarning, match="Line 3 was left out"):
        read("land,week,cases\nA,1,5\n,2,6\nB,1,7\n,2,8", where={"land": "A"})


def test_a_download_of_many_places_needs_where(read, monkeypatch):
    monkeypatch.setattr("replication._files.cases.table._MAX_CELLS", 20)
    with pytest.raises(ModelError, match="where=.*{'land': 'Chad'}"):
        read(PLACES)
    assert read(PLACES, where={"land": "Chad"}).tolist() == [31, 38]


@pytest.mark.parametrize("totals", [[2, 9, 30, 41, 44, 44], [20, 90, 300, 299, 410, 440]])
def test_a_running_total_is_noticed_by_its_shape(read, totals):
    with pytest.warns(ModelWarning, match="cumulative=True"):
        read(weekly(totals))
    assert read(weekly(totals), cumulative=False).tolist() == totals


def test_a_running_total_becomes_new_cases(read):
    assert read(weekly([2, 9, 30, 30]), cumulative=True).tolist() == [2, 7, 21, 0]
    with pytest.warns(ModelWarning) as said:
        cases = read(weekly([2, 9, 8, "", 20, 25]), cumulative=True)
    assert cases.fillna(0).tolist() == [2, 7, -1, 0, 12, 5] and cases.isna().sum() == 1
    gap, fall = (str(each.message) for each in said)
    assert "first at 2025-03-31" in gap and "first at 2025-03-17" in fall


def test_dataframes_read_as_their_csv(read, tmp_path):
    expected = read(PLACES, where={"land": "Chad"})
    frame = pd.read_csv(tmp_path / "cases.csv", parse_dates=["date"])
    chad = frame[frame.land == "Chad"]
    pd.testing.assert_series_equal(read_cases(frame, where={"land": "Chad"}), expected)
    unnamed = pd.DataFrame(chad[["date", "cases"]].to_numpy())
    for form in (chad, chad.set_index("date"), expected, expected.rename(None), unnamed):
        pd.testing.assert_series_equal(read_cases(form), expected)


def test_workbooks_and_their_sheets(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "cases.xlsx"
    book.active.append(["Notes on the data"])

    def add_sheet(title, last):
        sheet = book.create_sheet(title)
        for row in [
            ["Measles"],
            [],
            ["date", "n"],
            [date(2024, 2, 1), 8],
            [date(2024, 2, 8), last],
        ]:
            sheet.append(row)
        book.save(path)

    add_sheet("North", 3.0)
    assert dated(read_cases(path)) == {"2024-02-01": 8, "2024-02-08": 3}
    add_sheet("South", 5)
    with pytest.raises(ModelError, match="`sheet=`, from 'North', 'South'"):
        read_cases(path)
    assert read_cases(path, sheet="south").tolist() == read_cases(path, sheet=3).tolist() == [8, 5]
    add_sheet("West", "=1+1")
    with pytest.warns(ModelWarning, match="never calculated"):
        read_cases(path, sheet="West")
