"""A census, as people save it, gives the clean file's numbers or a message with the cause and the line."""

import zipfile
from datetime import date, timedelta

import openpyxl
import pytest

from ecochaos.census import fit_cycle, hare_and_lynx, read_census

CLEAN = ([1990, 1991, 1993], [0.5, 1340.25, 0])


@pytest.fixture
def read(tmp_path):
    def read(text, saved_as="utf-8", **options):
        (tmp_path / "moths.csv").write_bytes(text.encode(saved_as))
        return tuple(column.tolist() for column in read_census(tmp_path / "moths.csv", **options))

    return read


@pytest.mark.parametrize(
    "text",
    [
        "year,count\n1990,0.5\n1991,1340.25\n1993,0\n",
        "1990,.5\n1991,1.34025e3\n1993,0",
        "Jahr;Anzahl\r\n1990;0,5\r\n1991;1.340,25\r\n1993;0\r\n",
        "year;count\n1990;0,5\n1991;1\u202f340,25\n1993;0\n",
        "year\tcount\n1990\t0.5\n1991\t1'340.25\n1993\t0\n",
        'year,count\n"1,990",0.5\n1991.0,"1,340.25"\n1993,0\n',
        "Moths, by year\nYear,1990\n\nYear (AD),count\n1990,0.5\n,\n1991,1340.25\n\n1993,0\nTotal,1340.75\nOur plot\n",
        "Moths,,\n,,\n,season,count\n,1990,0.5\n,1991,1340.25\n,1993,0\n",
        "count,year\n0,1993\n0.5,1990\n1340.25,1991\n",
        '"","year","count"\n"1",1990,0.5\n"2",1991,1340.25\n"3",1993,0\n',
        "site,year,count,notes\nA,1990,0.5,\nA,1991,1340.25,2 visits\nA,1993,0\n",
        "year,count\n1990,0.5\n# new observer\nyear,count\n1991,1340.25\n1992\n1993,0\n",
        "year count\n1990 0.5\n1991 1340.25\n1993 0\n",
        "  1990      0,5\n  1991  1340,25\n  1993        0\n",
        "Moths in our plot\n\nYear  Number of moths\n1990 0.5\n1991 1,340.25\n1992\n1993 0\nCounted by us\n",
        "# year count\r\n1990 0.5 \r\n1991\t1340.25\r\n1992 NA\r\n1993 0\r\n",
        '"year" "count"\n"1" 1990 0.5\n"2" 1991 1340.25\n"3" 1993 0\n',
        "Date,2024-01-05\nyear,week,count\n1990,20,0.5\n1991,21,1340.25\n1993,20,0\n",
        "winter,days,count\n1990,20,0.5\n1991,21,1340.25\n1993,22,0\n",
        "date,count\n1990,0.5\n1991,1340.25\n1993,0\n",
        *(f"year,count\n1990,0.5\n1991,1340.25\n1992,{gap}\n1993,0\n" for gap in ["", "NA", "-", "–", "#N/A", "?"]),
    ],
)
def test_layouts_give_the_clean_result(read, text):
    assert read(text) == CLEAN


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252", "mac_roman"])
def test_encodings_give_the_clean_result(read, encoding):
    assert read("Année;Lièvre;Lynx\n1990;0,5;1\n1991;1340,25;2\n1993;0;3\n", encoding, column="lièvre") == CLEAN


@pytest.mark.parametrize(
    ("text", "times"),
    [
        ("Week,Adults\n0,4\n2,5\n", [0, 2]),
        ("week count\n1 4\n340 5,0\n", [1, 340]),
        ("n;Week no.\n4;Week 1\n5;W3\n", [1, 3]),
        ("Time (days);n\n0,5;4\n12000;5\n", [0.5, 12000]),
        ("year,n\n1990.25,4\n1990.5,5\n", [1990.25, 1990.5]),
        ("month,n\n2023-01,4\n2023-02,5\n", [2023, 2023 + 31 / 365]),
        ("year,month,n\n2023,Jan,4\n2023,2,5\n", [2023, 2023 + 31 / 365]),
        ("year,week,n\n2024,1,4\n2024,3,5\n", [2024, 2024 + 14 / 366]),
        ("week,n\n2024-W01,4\n2024-W03,5\n", [2024, 2024 + 14 / 366]),
    ],
)
def test_other_units_of_time(read, text, times):
    assert read(text) == (pytest.approx(times, abs=1e-9), [4, 5])


DAYS = date(2023, 2, 1), date(2024, 3, 15), date(2024, 12, 31)
DATED = [2023 + 31 / 365, 2024 + 74 / 366, 2024 + 365 / 366], [0, 1, 2]


@pytest.mark.parametrize(
    ("heading", "row"),
    [
        *(("Date,n", f"{form},{{}}") for form in ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%Y%m%d"]),
        *(("", f"{form},{{}}") for form in ["%d %B %Y", "%d-%b-%Y", '"%b %d, %Y"', "%Y/%m/%d 12:00 AM"]),
        ("date n", "%Y-%m-%d {}"),
        ("year,month,day,n", "%Y,%m,%d,{}"),
        ("year,day,n", "%Y,%j,{}"),
        ("year,week,date,n", "%Y,%W,%Y-%m-%d,{}"),
    ],
)
def test_dates_become_years_with_a_fraction(read, heading, row):
    years, counts = read("\n".join([heading, *(day.strftime(row).format(i) for i, day in enumerate(DAYS))]))
    assert (years, counts) == (pytest.approx(DATED[0], abs=1e-9), DATED[1])


def test_a_weekly_workbook_can_be_fitted(tmp_path):
    _, hares, _ = yearly = hare_and_lynx()
    book = openpyxl.Workbook()
    for row in [("Date", "Hares"), *((date(2023, 11, 6) + timedelta(weeks=i), n) for i, n in enumerate(hares))]:
        book.active.append(row)
    book.save(tmp_path / "hares.xlsx")
    weeks = fit_cycle(*read_census(tmp_path / "hares.xlsx")).period * 366 / 7
    assert weeks == pytest.approx(fit_cycle(*yearly[:2]).period, rel=0.005)


def test_the_decimal_mark_settles_an_ambiguous_number(read):
    text = "year;count\n1;1,340\n2;7\n"
    assert read(text, decimal=",") == ([1, 2], [1.34, 7])
    assert read(text, decimal=".") == ([1, 2], [1340, 7])
    assert read("year,count\n1,1.340\n2,7\n") == ([1, 2], [1.34, 7])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year,hare,lynx\n1990,1,2\n", "'hare', 'lynx'. Choose one, as in column='hare'"),
        ("Title\n\nyear,n\n1990,1\n1990,2\n", "moths.csv, line 5: year 1990 is also on line 4"),
        ('year,n,notes\n1990,1,"wet\nand cold"\n1991,<1,\n', "line 4: '<1' is not a count"),
        ("year,n\n1990,1\n1991,-999\n", "line 3: the count -999 is negative"),
        ("year,n\n1990,1\n1991,1e999\n", "line 3: '1e999' is not a count"),
        ("year,n\n1990,1\n1991,1,340\n", "line 3: there are more cells than headings"),
        ("year,n,notes\n1990,1,\n1991,1,340,\n", "line 3: there are more cells than headings"),
        ("year;n\n1990;1\n1991;1.340\n", "line 3: '1.340' could be 1.34 or 1340"),
        ("year;n\n1990;1.5\n1991;2,5\n", "line 3: '2,5' does not use the same decimal mark as '1.5' on line 2"),
        ("year,n\n1990,1\nl991,2\n", "line 3: 'l991' is not a year"),
        ("year,n\n1990/91,1\n", "line 2: '1990/91' is not a year"),
        ("year,n\n1990,1\n,2\n", "line 3: the year is empty"),
        ("year,n\n1990,1\n199,2\n1992,3\n", "line 3: year 199 is centuries away"),
        ("199O,1\n1991,2\n", "no column of years"),
        ("year,1990,1991\ncount,4,5\n", "Give each year a row"),
        ("year:count\n1990:4\n", "separate the columns"),
        ("year count\n1990 4\n1991 1 340\n", "line 3: there are 3 cells between spaces"),
        ("year hare lynx\n1990 4 5\n1991    6\n", "line 3: there are 2 cells between spaces"),
        ("week,n\n1,4\n1,5\n", "line 3: week 1 is also on line 2"),
        ("year,week,n\n1990,1,4\n1990,60,5\n", "line 3: 1990 has no week '60'"),
        ("date,n\n01/02/2023,4\n01/03/2023,5\n", "line 2: '01/02/2023' could be 01 February or 02 January"),
        ("date,n\n13/02/2023,4\n02/14/2023,5\n", "line 3: '02/14/2023' is not a date"),
        ("date,n\n2023-02-28,4\n2023-02-30,5\n", "line 3: '2023-02-30' is not a date"),
        ("date,n\n13/02/23,4\n", "form 1984-01-31"),
        ("date,n\n44927,4\n", "form 1984-01-31"),
        ("year,n\n2001/02,4\n2002/03,5\n", "is not a year"),
        ("year,n\n", "nothing below the headings"),
        ("year,n\n1990,NA\n", "no counts"),
    ],
)
def test_doubtful_files_are_refused_with_the_cause(read, text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


def test_an_unknown_column_is_named_beside_the_known_ones(read):
    with pytest.raises(ValueError, match="no counts headed 'fox'.*'hare', 'lynx'"):
        read("year,hare,lynx\n1990,1,2\n", column="fox")


def test_a_spreadsheet_is_refused_with_the_remedy(tmp_path):
    with zipfile.ZipFile(tmp_path / "moths.xlsx", "w") as book:
        book.writestr("xl/workbook.xml", "<workbook/>")
    with pytest.raises(ValueError, match="spreadsheet.*CSV"):
        read_census(tmp_path / "moths.xlsx")
