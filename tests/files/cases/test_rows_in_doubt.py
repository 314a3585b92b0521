"""Rows that are revised, dropped or nearly matched are read, with a warning."""

import zipfile

import openpyxl
import pytest

from replication import ModelError, ModelWarning, read_cases


def test_a_count_that_was_revised_down_is_kept(read):
    with pytest.warns(ModelWarning, match="negative at 1 of the times, first at 2021-02-02"):
        cases = read("Date,New_cases\n2021-02-01,41\n2021-02-02,-12\n2021-02-03,30")
    assert cases.tolist() == [41, -12, 30]


@pytest.mark.parametrize("label", ["Date unknown", "Not reported", "NA"])
def test_an_undated_row_is_left_out(read, label):
    with pytest.warns(ModelWarning, match="38 on line 5"):
        cases = read(f"Date,Cases\n2020-03-11,1\n2020-03-12,4\n2020-03-13,2\n{label},38")
    assert cases.tolist() == [1, 4, 2]


@pytest.mark.parametrize("fifth", [90, 51])
def test_a_running_total_with_gaps_is_noticed_and_adds_up(read, fifth):
    totals = {1: 10, 2: 14, 5: 30, 10: 55, 14: fifth, 19: 140, 21: 165, 26: 230, 30: 300}
    text = "Date,Cases\n" + "\n".join(f"2014-03-{day:02},{n}" for day, n in totals.items())
    with pytest.warns(ModelWarning) as said:
        read(text)
        assert read(text, cumulative=True).sum() == 300
    assert any("running total" in str(each.message) for each in said)


@pytest.mark.parametrize("weeks", [[52, *range(1, 52)], [*range(2, 53), 1]])
def test_a_week_at_new_year_does_not_move_in_silence(read, weeks):
    text = "year,week,cases\n" + "\n".join(f"1995,{week},{week % 7}" for week in weeks)
    with pytest.warns(ModelWarning, match="New Year"):
        read(text, time=("year", "week"))


@pytest.mark.parametrize(
    ("wanted", "other"),
    [
        ("Zurich", "Zürich"),
        ("Chikungunya", "Chikungunya Fever"),
        ("Kaduna", "Kadunna"),
        ("Kano", "Ｋａｎｏ"),
    ],
)
def test_a_label_that_nearly_matches_is_named(read, wanted, other):
    text = f"week,place,cases\n1,{wanted},3\n2,{wanted},15\n3,{other},120\n1,Bern,1"
    with pytest.warns(ModelWarning, match=f"{other!r}, from line 4"):
        assert read(text, where={"place": wanted}).tolist() == [3, 15]
    assert read(text, where={"place": [wanted, other]}).tolist() == [3, 15, 120]


def test_another_place_with_a_like_name_is_no_misspelling(read):
    text = "week,place,cases\n1,Niger,3\n2,Niger,5\n1,Nigeria,70\n2,Nigeria,90"
    assert read(text, where={"place": "Niger"}).tolist() == [3, 5]


def test_the_advice_to_join_year_and_week_offers_us_weeks(read):
    with pytest.raises(ModelError, match=r"time=\('YEAR', 'WEEK'\), with period=\"mmwr week\""):
        read("REGION,YEAR,WEEK,TOTAL\nX,2015,1,900\nX,2015,2,700\nX,2016,1,600")


def workbook(folder, ending):
    """Three weeks of cases, with more XML after them."""
    book = openpyxl.Workbook()
    for row in [("week", "cases"), (1, 5), (2, 9), (3, 4)]:
        book.active.append(row)
    book.save(folder / "plain.xlsx")
    with (
        zipfile.ZipFile(folder / "plain.xlsx") as old,
        zipfile.ZipFile(folder / "cases.xlsx", "w") as new,
    ):
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"</sheetData>", ending + b"</sheetData>"))
    return folder / "cases.xlsx"


def test_empty_cells_far_to_the_right_are_no_part_of_the_table(tmp_path):
    rows = b"".join(b'<row r="%d"><c r="XFD%d" s="0"/></row>' % (k, k) for k in range(5, 200))
    assert read_cases(workbook(tmp_path, rows)).tolist() == [5, 9, 4]


@pytest.mark.parametrize(
    ("ending", "cause"),
    [
        (b'<row r="2000000000"><c r="A2000000000" s="0"/></row>', "beyond row 1,048,576"),
        (b'<row r="5">' + b"<c/>" * 200_000 + b"</row>", "over 16,384 cells"),
    ],
    ids=["rows", "columns"],
)
def test_a_sheet_larger_than_any_spreadsheet_is_refused(tmp_path, ending, cause):
    with pytest.raises(ModelError, match=cause):
        read_cases(workbook(tmp_path, ending))
