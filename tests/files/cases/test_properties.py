import csv
import io
import math
import warnings
from contextlib import suppress
from datetime import date, timedelta
from random import Random

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from replication import ModelError

quick = settings(
    max_examples=200,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)


@quick
@given(
    counts=st.lists(st.none() | st.integers(0, 30_000), min_size=2, max_size=8).filter(any),
    start=st.dates(date(1900, 1, 1), date(2050, 1, 1)),
    step=st.sampled_from([1, 7]),
    spelling=st.sampled_from(["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%b %d, %Y"]),
    separator=st.sampled_from(",;\t"),
    mark=st.sampled_from(["", ",", ".", " "]),
    direction=st.sampled_from([1, -1]),
)
def test_a_file_is_read_rightly_or_its_argument_is_named(
    read, counts, start, step, spelling, separator, mark, direction
):
    dates = [start + timedelta(step * k) for k in range(len(counts))]
    rows = [
        (day.strftime(spelling), "" if count is None else f"{count:,}".replace(",", mark))
        for day, count in zip(dates, counts, strict=True)
    ]
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows([("date", "cases"), *rows[::direction]])
    try:
        cases = read(text.getvalue())
    except ModelError as error:
        assert "date_order=" in str(error) or "thousands=" in str(error)
        order = "mdy" if spelling.startswith("%m") else "dmy"
        cases = read(text.getvalue(), date_order=order, thousands="." if mark == "." else ",")
    assert list(cases.index.date) == dates
    assert [None if math.isnan(count) else count for count in cases] == counts


PIECES = [*',,,;\t\n\n\n" -.0123', "date", "cases", "week", "2024-01-31", "W", "Jan", "Total", "e9"]


@quick
@given(st.binary(max_size=40) | st.lists(st.sampled_from(PIECES), min_size=8).map("".join))
def test_any_file_gives_counts_or_a_model_error(read, content):
    try:
        with warnings.catch_warnings(action="ignore"):
            assert read(content).name == "cases"
    except ModelError as error:
        assert str(error).startswith("Cannot read")


def test_a_damaged_file_gives_whole_counts_in_order_or_a_model_error(read):
    sound, random, readable = "week,cases\n1,20\n2,31\n3,12\n4,5\n", Random(0), 0
    for _ in range(200):
        place = random.randrange(len(sound))
        with suppress(ModelError), warnings.catch_warnings(action="ignore"):
            cases = read(sound[:place] + random.choice(PIECES) + sound[place + 1 :])
            assert cases.index.is_monotonic_increasing and cases.index.is_unique
            assert (cases.dropna() % 1 == 0).all()
            readable += 1
    assert readable > 50
