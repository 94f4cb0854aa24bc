"""Tables as people save them."""

import pytest

from planner.errors import InputError
from planner.formats import load_network

CLEAN = (
    "Node A,Node Z,Distance (km)\nZürich,New York,6320.5\nZürich,Bern,95.5\nBern,New York,6200\n"
)
LINKS = [("Zürich", "New York", 6320.5), ("Zürich", "Bern", 95.5), ("Bern", "New York", 6200)]
HEADER, BODY = CLEAN.split("\n", 1)
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
SITES = "Name,Lat,Lon\nNew York,40.7,-74.0\nBoston,42.4,-71.1\nAlbany,42.7,-73.8\n"
PAIRS = "From,To\nNew York,Boston\nBoston,Albany\n"

RESAVED = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "cp1252": CLEAN.encode("cp1252"),
    "one stray byte": CLEAN.encode().replace("ü".encode(), b"\xfc", 1),
    "decomposed accent": CLEAN.replace("ü", "u\u0308", 1),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "decimal commas": SEMICOLONS,
    "thousands points": SEMICOLONS.replace("6320", "6.320").replace("6200", "6.200"),
    "thousands spaces": SEMICOLONS.replace("6320", "6\xa0320"),
    "thousands commas": CLEAN.replace("6320.5", '"6,320.5"').replace("6200", '"6,200"'),
    "sep line": "sep=|\n" + CLEAN.replace(",", "|"),
    "titles": "Backbone, as built\nName,Jo\nFrom,2024,To,2025\n\n" + SEMICOLONS.replace(";", "\t"),
    "titles with the separator": "Links, 2024\nSource,survey\n\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n\n , ,\n"),
    "spaces": CLEAN.replace(",", " , ").replace("New York", "New\xa0 York"),
    "letter case": HEADER.upper() + "\n" + BODY.replace("\nZürich", "\nZÜRICH"),
    "units row": "Node A,Node Z,Distance\n,,km\n" + BODY,
    "a rule under the header": HEADER + "\n---,---,-\n" + BODY,
    "units in cells": "From,To,Length\n" + BODY.replace("\n", " km\n"),
    "total": CLEAN + "Total,,12616\nSource: survey of 2024\n",
    "repeated header": CLEAN.replace("Bern,New", HEADER + "\nBern,New"),
    "no header": BODY,
    "code fence": f"```csv\n{CLEAN}```\n",
    "other columns": "No,Cable,Source,Target,Fibre length\n"
    + "1,x,"
    + BODY[:-1].replace("\n", "\n1,x,"),
}


@pytest.mark.parametrize("form", RESAVED)
def test_an_ordinary_file_gives_the_same_network_as_a_clean_one(form, read, spans):
    assert spans(read(RESAVED[form])) == LINKS


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["São Paulo", "Besançon", "Århus"]),
        ("cp1250", ["Łódź", "Gdańsk", "Poznań"]),
        ("cp1254", ["İzmir", "Muğla", "Eskişehir"]),
        ("cp1251", ["Москва", "Новосибирск", "Казань"]),
        ("cp1253", ["Αθήνα", "Θεσσαλονίκη", "Πάτρα", "Ηράκλειο", "Λάρισα", "Ιωάννινα", "Καβάλα"]),
        ("cp949", ["서울", "부산", "대전"]),
        ("gbk", ["北京", "上海", "广州"]),
        ("cp932", ["東京", "さいたま", "大阪"]),
    ],
)
def test_code_pages_are_recognised_and_noted(encoding, names, read):
    network = read("\n".join(["Name", *names]).encode(encoding))
    assert [site.name for site in network.sites] == names
    assert "code page" in network.notes[0]


@pytest.mark.parametrize(
    "ends",
    ["Source,Target", "src,dst", "A-End,Z-End", "node1,node2", "Site A,Site B", "from_id,to_id",
     "Origin,Destination", "A,Z", "Start Node,End Node", "Source (city),Target (city)"],
)  # fmt: skip
def test_the_usual_names_for_the_ends(ends, read, spans):
    assert spans(read(f"{ends},km\n{BODY}")) == LINKS


@pytest.mark.parametrize(
    ("header", "km"),
    [("Length (miles)", 160.93), ("distance_m", 0.1), ("LengthInKm", 100), ("Span [mi]", 160.93),
     ("Length in metres", 0.1), ("Estimated distance, miles", 160.93), ("Mileage", 160.93),
     ("Loss (dB/km)", None), ("Wavelength", None), ("Cost", None)],
)  # fmt: skip
def test_the_header_names_the_unit(header, km, read, spans):
    assert spans(read(f"From;To;{header}\np;q;100\n")) == [("p", "q", km)]


@pytest.mark.parametrize(
    "position",
    ["Lat,Lng\nx,40.5,-74.25", "LATITUDE,LONG\nx,40.5 N,74.25 W", "lat,lon\nx,N40.5,W74.25",
     "Lon (deg),Lat (deg)\nx,−74.25,+40.5", "Lat,Lon\nx,40°30'N,74°15′0″W",
     "Lat (°N),Lon (°W)\nx,40.5,74.25", 'Coordinates\nx,"40.5, -74.25"', "Lat,Lon\nx,40.5,285.75",
     "Lat,Lon\n,°N,°E\nx,40.5,(74.25)",
     "WKT\nx,POINT (-74.25 40.5)", 'Lat,Lon\nx,"40,5° North","74,25° West"'],
)  # fmt: skip
def test_ways_to_write_a_position(position, read):
    network = read(f"Name,{position}\n")
    assert (network.coordinates, network.sites[0].x, network.sites[0].y) == (
        "geographic",
        -74.25,
        40.5,
    )


def test_two_files_in_either_order_two_sheets_and_one_sheet_agree(read, upload):
    expected = read(SITES, PAIRS)
    sites, pairs = ([line.split(",") for line in text.splitlines()] for text in (SITES, PAIRS))
    sheets = {"Read me": [["Name"], ["Jo"]], "B": [[], *[[None, *r] for r in pairs]], "A": sites}
    for network in (
        read(PAIRS, SITES),
        read(f"{SITES}\nLinks\n{PAIRS}"),
        load_network(upload(sheets, "net.xlsx")),
    ):
        assert (network.sites, network.links) == (expected.sites, expected.links)
    assert expected.links[0].length_km == pytest.approx(307, abs=1)


def test_links_may_name_sites_by_id_name_or_another_column(read, spans):
    sites = "Id,Name,City\n7,NYC1,New York\n8,BOS1,Boston\n"
    for row in ("7,8", "7.0,8.0", "nyc1,BOS1", "New_York,Boston"):
        assert spans(read(sites, f"From,To\n{row}\n")) == [("NYC1", "BOS1", None)]


def test_a_link_list_may_carry_the_coordinates_of_its_ends(read):
    network = read("From,From Lat,From Lon,To,To Lat,To Lon\nNew York,40.7,-74,Boston,42.4,-71.1\n")
    assert network.sites == read(SITES).sites[:2]


@pytest.mark.parametrize("text", ["A,B\nB,C\nC,A\n", "A B\nB C\nC A\n", "1 2\n2 3\n3 1\n"])
def test_a_first_link_is_not_taken_for_a_header(text, read):
    assert len(read(text).links) == 3


@pytest.mark.parametrize("name", ["proposed network.csv", "traffic study.csv"])
def test_a_files_name_does_not_stop_it_opening_as_a_network(name, upload, spans):
    assert spans(load_network(upload(CLEAN, name))) == LINKS


def test_columns_of_dates_are_not_taken_for_ends(read, spans):
    sites = "Name,Start,End,Lat,Lon\np,2020,2030,50.5,8.5\nq,2021,2030,51.5,8.5\n"
    assert spans(read(sites, "From,To,Site A,Site Z,km\n2020,2030,p,q,150\n")) == [("p", "q", 150)]


@pytest.mark.parametrize("gap", [" ", ","])
def test_comments_and_a_header_that_is_one(gap, read, spans):
    text = "# from_to_km\np_q_5\n# east_side\nq_r_6\n".replace("_", gap)
    assert spans(read(text)) == [("p", "q", 5), ("q", "r", 6)]


def test_a_word_above_each_list_says_which_is_which(read):
    network = read("Demands\nFrom,To\np,r\n\nLinks\nSite A,Site Z\np,q\nq,r\n")
    assert (len(network.links), len(network.demands)) == (2, 1)


def test_a_link_list_with_a_bandwidth_is_still_a_network(read):
    network = read("From,To,Bandwidth (Gbps)\np,q,100\nq,r,400\n")
    assert (len(network.links), network.demands) == (2, ())


@pytest.mark.parametrize(
    ("rows", "lengths"),
    [
        ("p;q;1,234\nq;r;2,5", [1.234, 2.5]),
        ("p;q;336,951\nq;r;761,209\nr;s;277,065", [336.951, 761.209, 277.065]),
        ("p;q;336.951\nq;r;761.209\nr;s;277.065", [336.951, 761.209, 277.065]),
        ("p;q;1.234\nq;r;2,5", [1234, 2.5]),
    ],
)
def test_the_numbers_around_settle_what_a_mark_means(rows, lengths, read):
    assert [link.length_km for link in read(f"From;To;km\n{rows}").links] == lengths


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ((SITES, PAIRS + "Bostn,Albany\n"),
         "f1, row 4: unknown site 'Bostn' (the nearest is 'Boston')."),
        ((CLEAN + "\nBern,Basel,-3\n",), "f0, row 6: the length '-3' is negative."),
        ((CLEAN + "Bern,Basel,about 90\n",), "row 5: the length 'about 90' is not a number"),
        ((CLEAN + "Bern,Basel,1e999\n",), "row 5: the length is too large"),
        (('From,To,km\np,q,"1,234"\nq,r,80\n',), "row 2: the number '1,234' is ambiguous"),
        (("From;To;km\np;q;1.234\nq;r;80\n",), "row 2: the number '1.234' is ambiguous"),
        ((CLEAN + "Bern,Basel,90,5\n",), "row 5: it has more cells than the header"),
        ((CLEAN + "Bern,,90\n",), "row 5: a site is missing"),
        ((HEADER + '\n"Bern,Basel,90\n' + BODY,), "row 2: a quotation mark is never closed"),
        ((SITES + "Troy,427,-73.7\n",), "row 5: the latitude 427 is not from -90 to 90"),
        ((SITES + "Troy,73.7 W,42.7 N\n",), "are the columns swapped?"),
        (("Id,Name\n1,p\n1,q\n",), "row 3: the id '1' is already used in row 2"),
        ((SITES + "Albany,31.6,-84.2\n", PAIRS), "row 3: 2 sites are called 'Albany'"),
        (("Foo,Bar\np,q\nq,r\n",), "no row names the columns"),
        (("Dear reader\nhello there\n",), "no row names the columns"),
        ((HEADER,), "no sites and no links"),
        (("\n \n",), "f0: the file is empty."),
    ],
)  # fmt: skip
def test_a_bad_file_gets_one_message_with_the_place_and_the_cause(files, message, read):
    with pytest.raises(InputError) as raised:
        read(*files)
    assert message in str(raised.value)


def test_a_message_about_a_workbook_names_the_sheet_and_its_own_row_number(upload):
    sheets = {"Links": [[], ["Title"], ["From", "To", "km"], ["p", "q", 5], [], ["q", "r", -5]]}
    with pytest.raises(
        InputError, match=r"^net.xlsx, sheet 'Links', row 6: the length '-5' is neg"
    ):
        load_network(upload(sheets, "net.xlsx"))


def test_a_links_sheet_that_cannot_be_understood_is_not_passed_over(upload):
    sheets = {"Sites": [["Name"], ["p"]], "Links": [["Foo", "Bar", "Baz"], ["p", "q", 1]]}
    with pytest.raises(InputError, match="sheet 'Links': no row names the columns"):
        load_network(upload(sheets, "net.xlsx"))


@pytest.mark.parametrize("blocks", [(SITES, CLEAN), (CLEAN, SITES)])
def test_two_lists_in_one_file_are_both_read_in_either_order(upload, blocks):
    text = "\n".join(blocks).replace("Zürich", "Boston").replace("Bern", "Albany")
    network = load_network(upload(text))
    assert [(site.x, site.y) for site in network.sites] == [
        (-74, 40.7),
        (-71.1, 42.4),
        (-73.8, 42.7),
    ]
    assert [link.length_km for link in network.links] == [6320.5, 95.5, 6200]
