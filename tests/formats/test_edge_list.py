import pytest

from crlp.formats import FormatError, FormatWarning
from crlp.formats.edge_list import read_edges


@pytest.fixture
def read(tmp_path):
    def read(content):
        (tmp_path / "edges").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_edges(tmp_path / "edges")

    return read


@pytest.mark.parametrize(
    "content",
    [
        "Zoé Bo\nBo Cy\n",
        "# friends\n\nZoé\tBo\r\nBo\tCy # old\r\n",
        "Source,Target\nZoé, Bo\n,\nBo,Cy,\n",
        'sep=;\r"from";"to"\r"Zoé";"Bo"\r"Bo";"Cy"'.encode("utf-16"),
        "Friends in class 3\nfrom to\nZoé Bo\nBo Cy\n",
        "Our friends\n\nfrom to\nZoé Bo\nBo Cy\n",
        "Friends,\nas of May,\n,\nSource,Target\nZoé,Bo\nBo,Cy\n",
        ";Zoé;Bo\n;Bo;Cy\n",
        "Friends\t\t\n\tfrom\tto\n\tZoé\tBo\n\tBo\tCy\n",
        "\ufeffZoe\u0301\xa0Bo {}\nBo  Cy {'a': 1, 'b': 2}\n",
    ],
)
def test_an_edge_list_reads_the_same_however_it_is_saved(read, content):
    assert read(content) == [("Zoé", "Bo"), ("Bo", "Cy")]


def test_names_may_hold_spaces_and_any_heading_may_stand_above_numbers(read):
    assert read('Ann Lee,"Lee, Bo"\n') == [("Ann Lee", "Lee, Bo")]
    assert read("Freund;Freundin\n1;2\n2;3") == [("1", "2"), ("2", "3")]


def test_a_number_is_one_vertex_however_it_is_spelt(read):
    assert read("1.0 1.2e+01\n１２ 007\n") == [("1", "12"), ("12", "007")]


def test_further_columns_get_a_warning(read):
    with pytest.warns(FormatWarning, match="ignored"):
        assert read("1 2 0.5\n2 3 1\n") == [("1", "2"), ("2", "3")]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("# none\n", "no edges"),
        ("#N/A,2\n2,3\n", "line 1"),
        ("a,b\n-,-\n1,2\n", "line 2"),
        ("a b\nc\nd e\n", "line 2"),
        ("My old friends\na b\n", "line 1"),
    ],
)
def test_what_is_no_edge_list_is_refused(read, content, message):
    with pytest.raises(FormatError, match=message):
        read(content)


def test_a_title_may_stand_above_any_heading_above_numbers_but_an_edge_is_never_skipped(read):
    assert read("Klasse 3;\nFreund;Freundin\n1;2\n2;3") == [("1", "2"), ("2", "3")]
    assert len(read("a b\nc d\n1 2\n2 3\n")) == len(read("a b\nfrom to\nb c\nc d\n")) == 4


def test_names_that_differ_only_in_case_stay_apart_with_a_warning(read):
    with pytest.warns(FormatWarning, match="'Bo' and 'BO' differ only in case"):
        assert read("Ann Bo\nBO Cy\n") == [("Ann", "Bo"), ("BO", "Cy")]
