import gzip

import numpy as np
import pandas as pd
import pytest

import ccclust
from tests import naive, samples

Q = samples.weights(4).round(4) * 10
NAMES = ["Süd", "b c", "=1+1", "007"]
WALK = [0, 1, 2, 0, 1, 2, 3, 0, 1, 3, 2, 0]


def table(separator=",", pattern="{:.3f}", end="\n"):
    return "".join(separator.join(map(pattern.format, row)) + end for row in Q)


def named(**options):
    return pd.DataFrame(Q, index=NAMES, columns=NAMES).to_csv(**options)


PLAIN = {
    "csv": table(),
    "tsv": table("\t"),
    "spaces": table("   ", "{:12.3f}"),
    "matlab": table(" ", "{:.7e}").replace("e+", "e+0").replace("e-", "e-0"),
    "fortran": table(" ", "{:.7e}").replace("e", "D"),
    "crlf": table(end="\r\n"),
    "cr": table(end="\r"),
    "bom": table().encode("utf-8-sig"),
    "utf16": table("\t").encode("utf-16"),
    "utf16 unmarked": table().encode("utf-16-le"),
    "gzip": gzip.compress(table().encode()),
    "semicolons": table(";").replace(".", ","),
    "spaced decimal commas": table(" ").replace(".", ","),
    "quoted decimal commas": table(",", '"{:.3f}"').replace(".", ","),
    "comma and space": table(", "),
    "trailing separator": table(end=",\n"),
    "title": "Flows of run 7\n" + table(),
    "padded title": "Flows,,,\n,,,\n" + table(),
    "comments": "# made by us\n% twice\n" + table(end=" # a row\n"),
    "empty rows": "\n" + table(end="\n\n") + ",,,\n",
    "excel hint": "sep=;\n" + table(";"),
    "numbered": pd.DataFrame(Q).to_csv(),
    "numbered columns": pd.DataFrame(Q).to_csv(index=False),
    "numbered rows": pd.DataFrame(Q).to_csv(header=False),
}
NAMED = {
    "csv": named(),
    "corner": named(index_label="from/to"),
    "no corner": named(index_label=False),
    "columns only": named(index=False),
    "rows only": named(header=False),
    "r": named(sep=" ", index_label=False, quoting=2),
    "german": ("Titel;;;;\n" + named(sep=";", decimal=",")).encode("cp1252"),
    "other order": pd.DataFrame(Q, index=NAMES, columns=NAMES)[NAMES[::-1]].to_csv(sep="\t"),
}


@pytest.mark.parametrize("form", PLAIN)
def test_a_table_as_people_save_it_equals_the_clean_one(form, read):
    problem = read(PLAIN[form])
    assert pytest.approx(Q) == problem.Q
    assert problem.states == [0, 1, 2, 3]


@pytest.mark.parametrize("form", NAMED)
def test_names_survive(form, read):
    problem = read(NAMED[form])
    assert pytest.approx(Q) == problem.Q
    assert problem.states == NAMES


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("# only this\n", "no data"),
        (bytes(range(256)), "binary"),
        (gzip.compress(table().encode(), mtime=0)[:-12], "cut off"),
        (table().replace(f",{Q[1, 1]:.3f}", ""), "line 2: expected 4 numbers, found 3"),
        (table().replace(f"{Q[1, 1]:.3f}", ""), "line 2: expected 4 numbers, found 3"),
        (table().replace(f",{Q[0, 1]:.3f}", ""), "line 1: expected 4 numbers, found 3"),
        (table().replace(f"{Q[2, 1]:.3f}", "n/a"), "line 3: 'n/a' is not a number"),
        (table().replace(f"{Q[0, 0]:.3f}", "n/a"), "line 1: 'n/a' is not a number"),
        (table().replace(f"{Q[2, 1]:.3f}", "nan"), "NaN at row 2, column 1"),
        ("".join(table().splitlines(True)[:3]), "must be square"),
        (table() + "0.5,1,1,1\n", "must be square"),
        (named().replace("007", "008", 1), "no column is named '007'"),
        ("1\t2\t1,234\t4\n" * 4, "thousands"),
        ("0,5,1\n1,0,5\n5,1,0\n", "kind"),
        ("0,1\n1,2\n2,0\n", "kind"),
        ("u,v,w\n0,5,1\n1,0,6\n7,1,0\n", "kind"),
        ("STATE,A,B,C\na,0,5,1\nb,1,0,6\nc,7,1,0\n", "no column is named 'a'"),
        ("a,b,c,d\n", "only a header"),
        ('{"format": 1}', "JSON"),
    ],
)
def test_a_bad_or_ambiguous_table_is_named(content, cause, read):
    with pytest.raises(ValueError, match=f"data.csv.*{cause}"):
        read(content)


def test_thousands_separators_are_read_where_the_file_proves_them(read):
    assert read("0;1.234,5;2;3\n" * 4).Q[0, 1] == read('0,"1,234.5",2,3\n' * 4).Q[0, 1] == 1234.5


def test_points_that_may_mark_thousands_are_refused(read):
    with pytest.raises(ValueError, match="thousands"):
        read("0\t1.234\t250\t7\n" * 4)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("names", ["èéê", ["25°C", "5µm", "Süd"], ["a–b", "b—c", "‘c’"]], ids=range(3))
def test_names_survive_each_encoding(names, encoding, read):
    assert read(("\n".join([*names] * 9) + "\n").encode(encoding)).states == list(names)


def test_minus_signs_do_not_make_utf_8_another_encoding(read):
    rates = "−3.5,3.5,0,0\n0,−1.5,1.5,0\n0,0,−2.5,2.5\n0.5,0,0,−0.5\n"
    assert np.array_equal(read(rates).Q, read(rates.replace("−", "-")).Q)


@pytest.mark.parametrize("separator", [":", " ", "\t"])
def test_a_separator_can_be_named(separator, read):
    rows = [["a,1;", "b,2;", 5], ["b,2;", "c,3;", 6], ["c,3;", "a,1;", 7], ["a,1;", "a,1;", 1]]
    text = "".join((separator * (1 + (separator == " "))).join(map(str, row)) + "\n" for row in rows)
    assert read(text, separator=separator).Q.tolist() == [[1, 5, 0], [0, 0, 6], [7, 0, 0]]
    with pytest.raises(ValueError, match="one mark"):
        read(text, separator="ab")


def test_both_spellings_of_an_accent_are_one_state(read):
    assert read("a,\u00e9,2\ne\u0301,c,2\nc,a,2\n").states == ["a", "c", "\u00e9"]


def test_a_clock_that_starts_again_begins_a_new_trajectory(read):
    counts, _ = naive.transition_counts([WALK[:5], WALK[5:]], 1)
    text = "time,state\n" + "".join(f"{at - 5 * (at >= 5)},{state}\n" for at, state in enumerate(WALK))
    assert pytest.approx(counts / counts.sum()) == read(text).Q


def test_rows_that_sum_to_1_are_a_transition_matrix(read):
    P = Q / Q.sum(axis=1, keepdims=True)
    text = pd.DataFrame(P).to_csv()
    assert pytest.approx(ccclust.Problem.from_transition_matrix(P, 3).Q) == read(text).Q
    with pytest.raises(ValueError, match="transpose"):
        read(pd.DataFrame(P.T).to_csv())
    assert pytest.approx(Q / Q.sum()) == read(table(), kind="counts").Q


@pytest.mark.parametrize(
    "text",
    [
        "a,b,1.5\nb,c,2\nc,a,1\nc,a,3\nb,a,0.25\n",
        "from,to,weight\na,b,1.5\nb,c,2\nc,a,4\nb,a,0.25\n",
        "Edges\nVon;Nach;Fluss\na;b;1,5\nb;c;2\nc;a;4\nb;a;0,25\n",
        ",weight,target,source\n0,1.5,b,a\n1,2,c,b\n2,4,a,c\n3,0.25,a,b\n",
        "a b 1.5\nb c 2\nc a 4\nb a 0.25",
    ],
)
def test_edge_lists(text, read):
    problem = read(text)
    assert (problem.states, problem.Q.tolist()) == (["a", "b", "c"], [[0, 1.5, 0], [0.25, 0, 2], [4, 0, 0]])


def test_edges_keep_numbers_with_gaps_and_name_a_bad_weight(read):
    assert read("5 1000000000000\n1000000000000 70\n70 5\n", kind="edges").states == [5, 70, 10**12]
    with pytest.raises(ValueError, match=r"line 2: .*negative"):
        read("a,b,1\nb,c,-2\nc,a,1\n")
    with pytest.raises(ValueError, match="line 1: 'x' is not a number"):
        read("a,b,x\nb,c,2\nc,a,1\nb,a,1\n")
    with pytest.raises(ValueError, match=r"line 2: .*--no-comments"):
        read("a,b,1\n#1,c,2\nc,a,1\nb,c,1\n")


@pytest.mark.parametrize(
    "text",
    [
        "\n".join(map(str, WALK)),
        " ".join(map(str, WALK)),
        "A run of ours\nmicro\n" + "\n\n".join(map(str, WALK)),
        "".join(f"{state:.18e}\n" for state in WALK),
        "state\n" + "\n".join("abcd"[state] for state in WALK),
        "time,state\n" + "".join(f"{time / 2},{state}\n" for time, state in enumerate(WALK)),
        "".join(f"{time}\t{'abcd'[state]}\n" for time, state in enumerate(WALK)).replace("0", "t\tstate\n0", 1),
    ],
)
def test_trajectories(text, read):
    counts, _ = naive.transition_counts([WALK], 2)
    problem = read(text, lag=2)
    assert pytest.approx(counts / counts.sum()) == problem.Q
    assert problem.states in ([0, 1, 2, 3], list("abcd"))


@pytest.mark.parametrize("name", [str, "abcd".__getitem__])
def test_each_ragged_line_is_a_trajectory(name, read):
    walks = [WALK[:7], WALK[3:], WALK]
    counts, _ = naive.transition_counts(walks, 1)
    text = "\n".join(" ".join(map(name, walk)) for walk in walks)
    assert pytest.approx(counts / counts.sum()) == read(text, kind="trajectory").Q


@pytest.mark.parametrize(
    ("text", "cause"),
    [("0\n1\nlost\n2\n3\n0\n", "line 3"), ("0\n1\n#REF!\n2\n3\n0\n", "line 3"), ("0.5\n0.7\n0.1\n0.5\n", "fractions")],
)
def test_a_bad_trajectory_is_named(text, cause, read):
    with pytest.raises(ValueError, match=cause):
        read(text)


@pytest.mark.parametrize("gap", ["NA", "#N/A", '""', "nan", "None"])
def test_no_transition_begins_or_ends_in_a_gap(gap, read):
    assert (3 * read(f"state\n1.0\n2.0\n{gap}\n1.0\n2.0\n3.0\n").Q).tolist() == [[0, 2, 0], [0, 0, 1], [0, 0, 0]]


@pytest.mark.parametrize(
    ("header", "given", "m"), [("4 3", None, 3), ("4 3", 4, 4), ("4", 3, 3), ("4 4 0.006", None, 4)]
)
@pytest.mark.parametrize("separator", [" ", "\n"])
def test_cyc_headers_and_layouts(header, given, m, separator, read):
    problem = read(f"# p {header}\n" + table(separator), "old.spa", given)
    assert problem.n_clusters == m
    assert pytest.approx(Q) == problem.Q


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (table(" "), "expected the header"),
        ("# p 4\n" + table(" "), "number of clusters"),
        ("# p 4 3\n" + table(" ")[:-20], "cut off"),
        ("# p 3 3\n" + table(" "), "holds 16"),
        ("# p 1000000000 3\n1 2 3\n", "promises"),
        ("# p 4 3\n" + table(" ").replace(f"{Q[1, 0]:.3f}", "x"), "line 3: 'x'"),
    ],
)
def test_a_bad_cyc_file_is_named(text, cause, read):
    with pytest.raises(ValueError, match=cause):
        read(text, "bad.cyc", None)


def test_a_written_cyc_file_reads_back_exactly(tmp_path):
    problem = samples.problem(9, 5, "uneven")
    ccclust.write(problem, tmp_path / "out.cyc")
    again = ccclust.read(tmp_path / "out.cyc")
    assert np.array_equal(again.Q, problem.Q)
    assert again.n_clusters == 5


@pytest.mark.parametrize(
    "text",
    [
        "id,time,state\n1,0,a\n1,1,b\n1,2,c\n2,0,b\n2,1,c\n2,2,a\n",
        "state,traj\na,1\nb,2\nb,1\nc,2\nc,1\na,2\n",
        ",time,state\n0,0,a\n1,1,b\n2,2,c\n3,0,b\n4,1,c\n5,2,a\n",
        "run,time,state\nx,10:00,a\nx,10:01,b\nx,10:02,c\ny,11:00,b\ny,11:01,c\ny,11:02,a\n",
        "time,first,second\n0,a,b\n1,b,c\n2,c,a\n",
    ],
)
def test_run_and_time_columns_are_no_states(text, read):
    problem = read(text, kind="trajectory")
    assert (problem.states, (4 * problem.Q).tolist()) == (list("abc"), [[0, 1, 0], [0, 0, 2], [1, 0, 0]])


@pytest.mark.parametrize(
    "text",
    [
        pd.Series(WALK).to_csv(),
        pd.Series(list("abcd"))[WALK].to_csv(index=False),
        '"","x"\n' + "".join(f'"{at}","{"abcd"[state]}"\n' for at, state in enumerate(WALK, 1)),
        '"x"\n' + "".join(f'"{"abcd"[state]}"\n' for state in WALK),
        "time,phase\n" + "".join(f"{at},{'abcd'[state]}\n" for at, state in enumerate(WALK)),
    ],
)
def test_trajectories_as_pandas_and_r_write_them(text, read):
    assert pytest.approx(naive.transition_counts([WALK], 1)[0] / 11) == read(text).Q


@pytest.mark.parametrize(
    "text",
    [
        '"from" "to" "n"\n"1" 1 2 5\n"2" 2 3 6\n"3" 3 1 7\n',
        '"","Var1","Var2","Freq"\n"1",1,2,5\n"2",2,3,6\n"3",3,1,7\n',
        "0,1,2\na,b,5\nb,c,6\nc,a,7\n",
        "ToState,FromState,Count\nb,a,5\nc,b,6\na,c,7\n",
        "# to from weight\n2 1 5\n3 2 6\n1 3 7\n",
        "count,from_id,to_id\n5,1,2\n6,2,3\n7,3,1\n",
        "from,to,count,probability\na,b,5,1\nb,c,6,1\nc,a,7,1\n",
        "Source,Target,Type,Id,Label,timeset,Weight\na,b,Directed,0,,,5\nb,c,Directed,1,,,6\nc,a,Directed,2,,,7\n",
    ],
)
def test_edges_as_other_tools_write_them(text, read):
    assert read(text, kind="edges").Q.tolist() == [[0, 5, 0], [0, 0, 6], [7, 0, 0]]


@pytest.mark.filterwarnings("ignore:The last row and column")
@pytest.mark.parametrize(
    "text",
    [
        ",a,b,c,All\na,0,5,1,6\nb,1,0,6,7\nc,7,1,0,8\nAll,8,6,7,21\n",
        ",start,mid,end\nstart,0,5,1\nmid,1,0,6\nend,7,1,0\n",
        '"","V1","V2","V3"\n"1",0,5,1\n"2",1,0,6\n"3",7,1,0\n',
        ",0,1,2\na,0,5,1\nb,1,0,6\nc,7,1,0\n",
    ],
)
def test_matrices_as_other_tools_write_them(text, read):
    assert read(text).Q.tolist() == [[0, 5, 1], [1, 0, 6], [7, 1, 0]]


@pytest.mark.parametrize(
    ("text", "kind", "cause"),
    [
        ("a,b,\nb,c,5\nc,a,6\na,c,1\nb,a,1\n", "edges", "line 1"),
        ("New York Boston 9\nBoston Salem 2\nSalem Troy 1\nTroy Boston 1\n", "edges", "line 1"),
        ("0 1 {'weight': 5.0}\n1 2 {'weight': 5.0}\n", "auto", "write_weighted_edgelist"),
        ("from,to,weight\n1,2,1\n2,3,1\n3,1,1\n", "trajectory", "no trajectories"),
    ],
)
def test_no_line_of_data_is_dropped_in_silence(text, kind, cause, read):
    with pytest.raises(ValueError, match=cause):
        read(text, kind=kind)


def test_years_head_sequences_whose_last_row_rises(read):
    rows = "".join(f"p{at},{at % 3},1,2,0,1\n" for at in range(8)) + "p8,0,1,1,2,2\n"
    assert read("id,2001,2002,2003,2004,2005\n" + rows, kind="sequences").states == [0, 1, 2]


def test_a_first_trajectory_with_its_own_states_is_no_title(read):
    assert read("A,B,D,C,A,B,D\nA,B,E,C,A\nB,C,A,B\n", kind="trajectory").states == list("ABCDE")


def test_another_code_page_is_read_with_a_warning(read):
    with pytest.warns(ccclust.InputWarning, match="not Unicode"):
        assert read("a,šť,2\nšť,c,2\nc,a,2\n".encode("cp1250")).n_vertices == 3
