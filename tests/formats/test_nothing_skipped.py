"""A part of a file that changes the model is read, or refused by name."""

import json

import numpy as np
import pytest
from scipy import sparse

import crlp
from crlp.formats import FormatError, FormatWarning
from crlp.formats.edge_list import read_edges
from crlp.formats.solutions import read_solution, write_solution

HEAD = "NAME t\nROWS\n N obj\n G c1\n G c2\n N other\nCOLUMNS\n a obj 1 c1 1\n b obj 2 c2 1\n"
MPS = HEAD + "RHS\n rhs c1 10\n"
SDPA = "1\n1\n2\n1\n0 1 1 2 -1.5\n1 1 1 1 1\n1 1 2 2 1\n"


@pytest.mark.parametrize("start", ["NAME t\nQUADOBJ", "QMATRIX", "* more\n\nQSECTION obj"])
def test_a_quadratic_objective_after_endata_is_read(start, read):
    text = f"{MPS}ENDATA\n{start}\n a a 2\n b b 4\n"
    assert read(text + "ENDATA\n", convex=True).Q.toarray().tolist() == [[2, 0], [0, 4]]
    with pytest.raises(FormatError, match="cut off"):
        read(text, convex=True)


@pytest.mark.parametrize(
    ("tail", "cause"),
    [
        ("ENDATA\nBOUNDS\n UP bnd a 4\nENDATA", "section BOUNDS stands after ENDATA"),
        ("ENDATA\nOBJSENSE MAX", "section OBJSENSE stands after ENDATA"),
        (f"ENDATA\n{MPS}ENDATA", "section ROWS stands after ENDATA"),
        ("ENDATA\nQUADOBJ\n a a 2\nRANGES\n r c1 2\nENDATA", "section RANGES stands after"),
        ("ENDATA\nSOS\n S1 SOS s 1\nENDATA", "SOS"),
        ("ENDATA\nNAME t\nCSECTION k 0 QUAD\n a\n b\nENDATA", "cones"),
        ("ENDATA\n UP bnd a 4", "data stands after ENDATA"),
        ("ENDATA\n rhs c2 4", "data stands after ENDATA"),
        ("ENDATA\n a b 4", "data stands after ENDATA"),
        ("QSECTION c9\n a a 2\nENDATA", "'c9' is not declared"),
        ("QSECTION other\n a a 2\nENDATA", "quadratic constraints"),
        ("BOUNDS UP bnd a 4\nENDATA", "heading on a line of its own"),
        ("RANGES rng c1 4\nENDATA", "heading on a line of its own"),
        (" rhs c2 2 * 3\nENDATA", "cannot multiply"),
        ("COLUMNS\n z obj 2 *3 c1 1\nENDATA", "cannot multiply"),
        ("COLUMNS\n m 'MARKER' 'INTORG' z obj 1\nENDATA", "marker on a line of its own"),
        ("QUADOBJ a a 2\nENDATA", "heading on a line of its own"),
    ],
)
def test_mps_is_refused_where_a_part_would_be_lost(tail, cause, read):
    with pytest.raises(FormatError, match=cause):
        read(f"{MPS}{tail}\n", convex=True)


def test_a_third_pair_is_no_remark_in_the_margin_of_the_fixed_format(read):
    text = "NAME\nROWS\n N  obj\n G  c1\n G  c2\nCOLUMNS\n{}{}\nENDATA\n"
    pairs = f"    {'a':10}{'obj':10}{1:12}   {'c1':10}{2:12}   "
    assert read(text.format(pairs, "first card")).A.toarray().tolist() == [[2], [0]]
    with pytest.raises(FormatError, match="one or two pairs"):
        read(text.format(pairs, "c2  3"))


@pytest.mark.parametrize(
    ("tail", "warning"),
    [
        ("ENDATA\nIMPORTANCES\na 2\nb 1", "text after ENDATA is ignored"),
        ("ENDATA\nRows and bounds were checked in May", "text after ENDATA is ignored"),
        (" second c2 5 * 3 shifts\nENDATA", "RHS has the sets rhs and second"),
        ("BOUNDS\n UP one a 20\n UP two b 20\nENDATA", "BOUNDS has the sets one and two"),
    ],
)
def test_what_is_doubtful_in_mps_gets_a_warning(tail, warning, read):
    with pytest.warns(FormatWarning, match=warning):
        assert read(f"{MPS}{tail}\n").row_lower[0] == 10


def lp_with(term, header="", tail=""):
    return f"{header}min\n x + y\nst\n c: y + {term} >= 1\n{tail}end\n"


@pytest.mark.parametrize(
    "term",
    [
        "x/3",
        "z/3",
        "2 x/0.5",
        "z/(2)",
        "x/-3",
        "x/1e-3",
        "z[1]/2",
        "x/y",
        "x;",
        "x!",
        "abs(x)",
        "max(x,y)",
        "sqrt(y)",
        "|x|",
        "x²",
        "x·y",
        "3×x",
        "x÷3",
        "x–y",
    ],
)
def test_an_expression_is_not_taken_for_a_name(term, read):
    with pytest.raises(FormatError, match=r"line 4: .* looks like an expression"):
        read(lp_with(term))


@pytest.mark.parametrize("name", ["km/h", "x(1/2)", "x(1,2)", "m²", "log(z)", "x/h", "a,b", "x(y)"])
def test_a_name_with_such_signs_is_still_a_name(name, read):
    assert read(lp_with(name)).col_names == ("x", "y", name)


@pytest.mark.parametrize(
    ("header", "tail"),
    [("\\ENCODING=ISO-8859-1\n", ""), ("\\* Problem: p *\\\n", ""), ("", "general\n x/3\n")],
)
def test_a_program_or_a_declaration_makes_anything_a_name(header, tail, read):
    assert read(lp_with("x/3", header, tail)).col_names[2] == "x/3"


def test_a_list_of_integers_swallows_no_comma_and_no_unknown_heading(read):
    with pytest.raises(FormatError, match="'x,' looks like"):
        read(lp_with("x", tail="general\n x, y\n"))
    with pytest.warns(FormatWarning, match="Free is in no row"):
        read(lp_with("x", tail="binary\n x\nFree\n y\n"))


@pytest.mark.parametrize("heading", ["*{}", "*{}S*", "*{}1 blocks", " *{}: the list", "* {}"])
@pytest.mark.parametrize("spelt", [str.upper, str.lower])
def test_a_section_of_scip_sdp_is_known_by_its_start(heading, spelt, read):
    with pytest.raises(FormatError, match="rank"):
        read(f"{SDPA}{heading.format(spelt('rank'))}\n*1\n", convex=True)
    with pytest.raises(FormatError, match="no integer variables"):
        read(f"{SDPA}{heading.format(spelt('integer'))}\n*1\n", convex=True, integers=True)


@pytest.mark.parametrize("prose", ["* Rank is low", "*integer data", '"no *RANK1 here', "* 2 * 3"])
def test_prose_in_an_sdpa_file_is_a_comment(prose, read):
    assert read(f"{prose}\n{SDPA}{prose}\n", convex=True, integers=True).num_cols == 1


@pytest.mark.parametrize("value", ["2*3", "2 * 3", "2*-0.5", "2*3 * note"])
def test_the_second_factor_in_an_sdpa_file_is_no_comment(value, read):
    assert read(SDPA + "0 1 1 1 2 * 3rd entry\n", convex=True).num_cols == 1
    with pytest.raises(FormatError, match=r"line 8: .* cannot multiply"):
        read(f"{SDPA}0 1 1 1 {value}\n", convex=True)


@pytest.mark.parametrize("cost", ["1 / 3", "1 /3", "1 e3", "2 ^ 3"])
def test_the_rest_of_a_cost_is_no_remark(cost, read):
    with pytest.raises(FormatError, match="line 4: a value is not a number"):
        read(f"1\n1\n-1\n{cost}\n1 1 1 1 1\n")


def test_a_list_of_integers_may_hold_a_column_called_max(read):
    assert read(lp_with("max", tail="general\nmax\nx\n"), integers=True).integrality[[0, 2]].all()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("%%MatrixMarket matrix coordinate real\n3 3 2\n1 2 1\n2 3 1\n", "Matrix Market"),
        ("c a path\np edge 3 2\ne 1 2\ne 2 3\n", "DIMACS"),
        ("a -> b\nb -> c\n", "expected two names"),
    ],
)
def test_a_graph_in_another_format_does_not_become_another_graph(text, cause, tmp_path):
    (tmp_path / "g").write_text(text)
    with pytest.raises(FormatError, match=cause):
        read_edges(tmp_path / "g")


@pytest.mark.parametrize("heading", ["Id,Source,Target", ",source,target", "Friends\nno,from,to"])
def test_the_ends_are_the_columns_that_are_headed_so(heading, tmp_path):
    (tmp_path / "g").write_text(f"{heading}\n0,a,b\n1,b,c\n")
    assert read_edges(tmp_path / "g") == [("a", "b"), ("b", "c")]


@pytest.mark.parametrize("junk", ["n/a", [], {"a": 1}, True, "nan", "1_5"])
@pytest.mark.parametrize("field", ["objective", "cone_duals"])
def test_a_solution_with_something_else_for_a_number_is_refused(field, junk, tmp_path):
    content = {"format": "crlp solution", "version": 3, "status": "optimal", "objective": 1}
    content |= {"x": {"a": 1}, field: junk if field == "objective" else [[junk]]}
    (tmp_path / "s.json").write_text(json.dumps(content))
    with pytest.raises(FormatError, match="is not a number"):
        read_solution(tmp_path / "s.json")


NAMES = ["#c", "#", "# exact objective", "my column", "=obj=", "no solution available", "x(obj:1)"]


def test_every_name_comes_back_from_a_solution_file(tmp_path):
    lp = crlp.LinearProgram(np.ones(7), col_lower=range(1, 8), col_names=NAMES)
    write_solution(lp, crlp.solve(lp, exact=True), path := tmp_path / "s.sol")
    found = read_solution(path)
    assert (found.values, found.objective) == (dict(zip(NAMES, range(1, 8), strict=True)), 28)

    path.write_text("# crlp solution, version 1\n# Objective value = 3.0\n#c 1.0\n# 2.0\n")
    assert read_solution(path).values == {"#c": 1, "#": 2}
    with pytest.raises(FormatError, match="cannot hold the name"):
        write_solution(lp.derive(col_names=("a\nb 5", *NAMES[1:])), crlp.solve(lp), path)


@pytest.mark.parametrize("dtype", [">f8", ">f4", ">i4", ">u2", ">i8"])
@pytest.mark.parametrize("layout", ["csc", "csr", "coo"])
def test_big_endian_matrices_are_taken_wherever_a_matrix_is(dtype, layout):
    A = sparse.csc_array(([2, 0, 2], [0, 1, 1], [0, 2, 3])).asformat(layout)
    A.data, c = A.data.astype(dtype), np.array([1, 3], dtype)
    lp = crlp.LinearProgram(c, A, c)
    assert crlp.solve(lp, exact=True).objective == 5 and A.dtype == dtype
    convex = crlp.ConvexProgram(lp, A, [crlp.SecondOrder(A, c - c)])
    assert crlp.solve(convex).objective == pytest.approx(10.5)
    assert crlp.linprog(c, A, 9 * c, A, c).fun == crlp.milp(c, constraints=(A, c, 9)).fun == 5
