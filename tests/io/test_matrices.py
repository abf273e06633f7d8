"""Cross tables, tables of edges, and the units of their numbers."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from tests.io.advice import asks
from tests.io.known import COUNTS, FLOWS, LONG_WALK, NAMES, P, assert_holds, edges, flows, labelled, named, text

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
TABLE, EDGES = labelled(COUNTS), edges(COUNTS)
STEPS = named(LONG_WALK[:-1]), named(LONG_WALK[1:])
P_VALUES = np.random.default_rng(0).uniform(0, 0.2, 16).round(4)
RATES = (P - np.eye(4)) * [[1], [8], [3], [0.5]]
RATE_FLOWS = flows(np.eye(4) + RATES / 10)
both_namings = pytest.mark.parametrize("names", [NAMES, [1, 2, 3, 4]], ids=["text", "numbers"])


@both_namings
@pytest.mark.parametrize("state", range(4))
def test_a_row_or_column_may_be_left_out(state, names, read):
    table, kept = labelled(COUNTS, names), np.arange(4) != state
    short = table[kept]
    for source in (
        short,
        short.to_csv(),
        short.to_csv(index_label="from"),
        short.assign(Total=short.sum(axis=1)).to_csv(),
    ):
        assert_holds(read(source), COUNTS * kept[:, None], names)
    assert_holds(read(table.loc[:, kept].to_csv()), COUNTS * kept, names)


@both_namings
@pytest.mark.parametrize("label", ["Total", "All", "Grand Total", "Outflow"])
def test_totals_on_one_side_or_both_are_left_out(label, names, read):
    table = labelled(COUNTS, names)
    table[label] = table.sum(axis=1)
    table.loc[label] = table.sum()
    for part in (table, table.iloc[:-1], table.iloc[:, :-1]):
        assert_holds(read(part), COUNTS, names)
        assert_holds(read(part.to_csv()), COUNTS, names)


@pytest.mark.parametrize("names", [["Sum", "Win", "Spr", "Aut"], ["low", "mid", "high", "total"]])
def test_a_state_that_is_named_like_a_total_stays(names, read):
    table = labelled(COUNTS, names)
    for source in (table, table.stack().reset_index().set_axis(["from", "to", "n"], axis=1)):
        assert_holds(read(source.to_csv()), COUNTS, names)


def test_totals_may_stand_in_any_column(read):
    sums = TABLE.sum(axis=1)
    assert_holds(read(TABLE.assign(Total=sums, N=[50, 70, 90, 44], Sum=sums).to_csv()), COUNTS)


def test_the_heading_of_the_totals_may_stand_a_row_higher(read):
    table = TABLE.assign(**{"": TABLE.sum(axis=1)})
    table.loc["Total"] = table.sum()
    assert_holds(read(",To,,,,Total\n" + table.to_csv()), COUNTS)


def test_a_stacked_cross_table_loses_its_totals(read):
    table = pd.crosstab(pd.Series(STEPS[0], name="from"), pd.Series(STEPS[1], name="to"), margins=True)
    assert_holds(read(table.stack().rename("n").to_csv()), COUNTS)


def test_equal_weights_do_not_make_summer_a_total(read):
    seasons = ["Win", "Spr", "Sum", "Aut"]
    ring = np.eye(4, dtype=int) + np.roll(np.eye(4, dtype=int), 1, axis=1)
    assert_holds(read(labelled(ring, seasons).to_csv()), ring, seasons)


def test_edges_may_end_in_the_centres_of_bins(read):
    names = ["1.5", "2.5", "3.5", "4.5"]
    assert_holds(read(labelled(COUNTS, names).stack().rename_axis(["from", "to"]).rename("n").to_csv()), COUNTS, names)


@pytest.mark.parametrize("corner", ["to\\from", "To / From", "target\\source", "next\\current", "t+1\\t", "new\\old"])
@pytest.mark.parametrize("transpose", [False, True])
def test_a_corner_that_puts_to_first_turns_the_matrix_once(corner, transpose, read):
    assert_holds(read(TABLE.T.to_csv(index_label=corner), transpose=transpose), COUNTS)
    assert_holds(read(labelled(P.T).rename_axis(corner), transpose=transpose), FLOWS)


@pytest.mark.parametrize("corner", ["from\\to", "state", "t\\t+1", "Transition to", "From (rows) / To (columns)"])
def test_other_corners_leave_it(corner, read):
    assert_holds(read(TABLE.to_csv(index_label=corner)), COUNTS)


def test_other_ways_to_label_a_matrix(read):
    sources, targets = pd.Series(STEPS[0], name="from"), pd.Series(STEPS[1], name="to")
    prefixed = TABLE.add_prefix("from ", axis=0).add_prefix("to ")
    markdown = text(
        f"| |{'|'.join(NAMES)}|\n|---|---|---|---|---|", [""] * 4, NAMES, *COUNTS.T, [""] * 4, separator="|"
    )
    for source in (
        pd.crosstab(targets, sources),
        pd.crosstab(sources, targets, margins=True),
        pd.crosstab(sources, targets).to_string(),
        prefixed.to_csv(),
        prefixed.T.to_csv(),
        markdown,
        (20 * TABLE).map("{:,}".format).to_csv(),
        TABLE.astype(object).mask(np.eye(4, dtype=bool), "-").to_csv(),
    ):
        assert_holds(read(source), COUNTS)


def test_two_tables_in_one_file_are_refused(read):
    with pytest.raises(ValueError, match="line 8: a second table"):
        read(f"{TABLE.to_csv()}\nProbabilities\n{labelled(P).to_csv()}")


@pytest.mark.parametrize("heading", ["p", "p_value", "P-Value", "Pr(>|z|)", "padj", "FDR", "adj.P.Val", "chi2_p"])
def test_a_p_value_is_never_the_weight(heading, read):
    table = EDGES.assign(**{heading: P_VALUES})
    assert_holds(read(table[["from", "to", heading, "n"]].to_csv(index=False)), COUNTS)
    with pytest.raises(ValueError, match="--weight"):
        read(table[["from", "to", heading]].to_csv(index=False))


@pytest.mark.parametrize(
    ("heading", "times"),
    [
        ("time", range(599)),
        ("created_at", 1_600_000_000 + np.arange(599) * 7),
        ("year", np.arange(599) * 7 % 20 + 2000),
    ],
)
def test_a_time_stamp_is_never_the_weight(heading, times, read):
    assert_holds(read(text(f"source,target,{heading}", *STEPS, times)), COUNTS)
    bare = text("", *STEPS, times, separator=" ")
    with pytest.raises(ValueError, match="--weight none"):
        read(bare)
    assert_holds(read(bare, weight=False), COUNTS)


def test_four_columns_without_a_header_name_the_options_for_edges(read):
    table = text("", LONG_WALK[:-1], LONG_WALK[1:], [2] * 599, 1_600_000_000 + np.arange(599), separator=" ")
    with asks("--weight 2"):
        read(table)
    assert_holds(read(table, weight=2), COUNTS, range(4))


@pytest.mark.parametrize(
    "ends", [("origin", "destination"), ("old_status", "new_status"), ("before", "after"), ("state_t", "state_t+1")]
)
def test_headings_give_the_direction(ends, read):
    assert_holds(read(EDGES.set_axis([*ends, "n"], axis=1).iloc[:, [1, 0, 2]].to_csv(index=False)), COUNTS)


@pytest.mark.parametrize(("kept", "flag"), [("to", "--source"), ("from", "--target")])
@both_namings
def test_edges_that_lack_an_end_name_it(kept, flag, names, read):
    table = labelled(COUNTS, names).stack().rename_axis(["from", "to"]).rename("n").reset_index()
    with pytest.raises(ValueError, match=flag):
        read(table[[kept, "n"]].to_csv(index=False))


def test_the_state_beside_the_next_state(read):
    assert_holds(read(text("subject,next_state,state", [1] * 599, *STEPS[::-1])), COUNTS)


def test_options_name_the_columns_of_edges(read):
    table = EDGES.set_axis(["x", "y", "z"], axis=1).assign(other=1.5).iloc[:, ::-1].to_csv(index=False)
    assert_holds(read(table, source="X", target=2, weight="z"), COUNTS)
    with pytest.raises(ValueError, match="the columns are 'other', 'z', 'y', 'x'"):
        read(table, source="x", target="why")


@pytest.mark.parametrize("last", ["Total,,599", "Total,Total,599", "sleep,NA,1"])
def test_a_row_that_is_no_edge_adds_no_state(last, read):
    assert_holds(read(EDGES.to_csv(index=False) + last), COUNTS)


def test_an_undirected_graph_has_no_net_flow(read):
    with pytest.raises(ValueError, match=r"undirected.*no net flow"):
        read(EDGES.assign(directed=False).to_csv(index=False))
    with pytest.raises(ValueError, match="'Type' marks edges as undirected"):
        read(EDGES.assign(Type=["Undirected", *["Directed"] * 15]).to_csv(index=False))
    with pytest.warns(UserWarning, match=r"undirected.*no net flow"):
        read(edges(COUNTS + COUNTS.T).to_csv(index=False))
    with pytest.raises(ValueError, match=r"undirected.*no net flow"):
        read(EDGES[EDGES["from"] < EDGES["to"]].to_csv(index=False))


@pytest.mark.parametrize("heading", ["p", "weight", "P(to|from)", "rate"])
def test_probabilities_that_sum_to_1_for_each_source_are_a_transition_matrix(heading, read):
    assert_holds(read(edges(P, heading).to_csv(index=False)), FLOWS)


def test_percentages(read):
    signed = labelled(P).map("{:.0%}".format)
    spaced = labelled(P).map(lambda share: f"{100 * share:.1f} %".replace(".", ","))
    for source in (
        labelled(100 * P).to_csv(),
        signed,
        signed.to_csv(),
        spaced.to_csv(sep=";"),
        edges(100 * P, "percent"),
    ):
        assert_holds(read(source), FLOWS)
    with pytest.raises(ValueError, match="--transpose"):
        read(signed.T.to_csv())


@pytest.mark.parametrize("error", [0.021, -0.03, 0.08])
def test_rows_that_rounding_put_off_are_still_probabilities(error, read):
    rough = P + np.diag([0, error, 0, 0])
    with pytest.warns(UserWarning, match="scaled"):
        assert_holds(read(labelled(rough).to_csv()), flows(rough / rough.sum(axis=1, keepdims=True)))


def test_a_row_far_off_does_not_make_plain_weights(read):
    with pytest.raises(ValueError, match="Most rows sum to 1"):
        read(labelled(P + np.diag([0, 0.3, 0, 0])).to_csv())


def test_rows_that_are_all_a_little_too_far_off_are_asked_about(read):
    rough = P * [[1.15], [0.85], [1.12], [0.95]]
    with asks("--kind weights"):
        read(labelled(rough).to_csv())
    assert_holds(read(labelled(rough).to_csv(), kind="weights"), rough)


def test_rates_are_weighed_by_the_stationary_distribution(read):
    for source in (labelled(RATES).to_csv(), labelled(RATES * 1e-9).to_csv(), edges(RATES, "rate")):
        assert_holds(read(source), RATE_FLOWS)
    assert_holds(read(sparse.csr_array(RATES)), RATE_FLOWS, range(4))
    with pytest.raises(ValueError, match="--transpose"):
        read(RATES.T)
    without_diagonal = edges(RATES, "rate").query("rate > 0")
    with pytest.raises(ValueError, match="--kind rates"):
        read(without_diagonal)
    assert_holds(read(without_diagonal, kind="rates"), RATE_FLOWS)


def test_only_the_largest_connected_set_may_be_kept(read):
    table = EDGES.to_csv(index=False) + "feed,away,3\n"
    assert_holds(read(table, largest_connected=True), COUNTS)


def test_a_rate_matrix_with_a_wrong_row_names_it(read):
    with pytest.raises(ValueError, match="state 'rest' sums to -2"):
        read(labelled(RATES - np.diag([0, 0, 2, 0])))


def test_an_option_without_effect_is_refused(read):
    for options in ({"key": "a"}, {"kind": "counts", "time": 0}):
        with pytest.raises(ValueError, match=list(options)[-1]):
            read(TABLE.to_csv(), **options)


def test_two_players_and_a_score_are_not_taken_for_a_flow(read):
    with asks("--source player1"):
        read(edges(COUNTS).to_csv(index=False, header=["player1", "player2", "score"]))
    assert_holds(read(edges(COUNTS).to_csv(index=False, header=["Var1", "Var2", "Freq"])), COUNTS)


def test_counts_of_numbered_states_as_pandas_saves_them(read):
    walk = pd.Series(LONG_WALK)
    for frame, index in ((pd.crosstab(walk, walk.shift(-1)), True), (pd.DataFrame(COUNTS), False)):
        assert_holds(read(frame.to_csv(index=index)), COUNTS, range(4))


def test_percentages_are_not_taken_for_counts(read, series):
    drawn = np.triu(COUNTS, 1) % 100 + np.tril(100 - COUNTS.T % 100, -1) - 5 * (np.arange(16) == 1).reshape(4, 4)
    for source in (drawn, TABLE.to_csv(index_label="win %"), edges(COUNTS, "percent"), "In percent\n" + TABLE.to_csv()):
        with asks("--kind weights"):
            read(source)
        assert series(source, kind="weights").kind == series(read(source, kind="weights")).kind == "weights"


@pytest.mark.parametrize("header", ["i,j,side", "source,target,victor", "player1,player2,value"])
def test_an_outcome_is_neither_dropped_nor_a_weight(header, read):
    with asks("which way"):
        read(text(header, *STEPS, np.arange(599) % 2 + 1))


@pytest.mark.parametrize("title", ["Rate matrix of mine", "Rates per hour", "# Transitions (CTMC)", "ctmc 4 16"])
def test_a_title_that_speaks_of_rates_is_asked_about(title, read):
    rates = RATES.clip(0).round(3)
    for table in (text("", *rates.T, separator=" "), text("", *np.argwhere(P).T, rates.ravel(), separator=" ")):
        with asks("--kind rates"):
            read(f"{title}\n{table}")
        assert_holds(read(f"{title}\n{table}", kind="rates"), RATE_FLOWS, range(4))


@pytest.mark.parametrize("title", ["# Sampling rate: 100 Hz", "Heart rate study", "Counts of 10 x 1000 steps"])
def test_other_titles_are_not(title, read):
    assert_holds(read(f"{title}\n{TABLE.to_csv()}"), COUNTS)


@pytest.mark.parametrize("name", ["# feed", "##ing", "% feed", "#feed"])
def test_no_edge_is_lost_as_a_comment(name, read):
    table = EDGES.replace("feed", name).to_csv(index=False)
    with asks("--no-comments"):
        read(table)
    assert_holds(read(table, comments=False), COUNTS, [name, *NAMES[1:]])


def test_a_missing_weight_is_refused(read):
    with asks("missing value"):
        read(np.where(P > 0.55, 999, COUNTS), missing=999)


def test_a_heading_over_all_columns_is_no_part_of_their_names(read):
    wide = EDGES.groupby(list(EDGES.columns[:2])).sum().unstack(fill_value=0)
    assert_holds(read(wide.to_csv()), COUNTS)
