import math
from statistics import stdev

import pytest

from planner.study.definition import Plot
from planner.study.statistics import alpha_errors, alphas, series


def test_points_are_means_with_standard_errors_over_the_rows_that_have_a_figure():
    rows = [{"k": 2, "y": y} for y in (1, 2, 6, None)] + [{"k": 1, "y": 5}]
    first, second = series(Plot("k", "y"), rows)[()]
    assert (first.x, first.mean, first.standard_error) == (1, 5, None)
    assert (second.mean, second.samples, second.tried) == (3, 3, 4)
    assert second.standard_error == pytest.approx(math.sqrt(7 / 3))
    assert series(Plot("k", "y", least_share=0.8), rows)[()] == [first]


def test_where_selects_and_by_splits():
    rows = [{"k": 1, "q": q, "method": method, "y": q} for q in (1, 2, 3) for method in "ab"]
    found = series(Plot("k", "y", by=("q",), where={"method": "a", "q": [1, 3]}), rows)
    assert {key: (p.mean, p.samples) for key, (p,) in found.items()} == {(1,): (1, 1), (3,): (3, 1)}


def test_alpha_is_recovered_and_ignores_a_fraction_that_some_size_lacks():
    def row(method, alpha, sites, share):
        links = round(sites * (1.5 - share))
        length = (1 + share) * math.log(links) ** alpha
        return {
            "method": method,
            "sites": sites,
            "share": share,
            "designed_links": links,
            "y": length,
        }

    rows = [
        row(method, alpha, sites, share)
        for method, alpha in (("a", 1.2), ("b", 1.7))
        for sites in (50, 100, 200)
        for share in (0.1, 0.2)
    ]
    rows += [row("a", 9, sites, 0.3) for sites in (50, 100)]
    found = alphas(Plot("share", "y", by=("method", "sites")), rows)
    assert found == pytest.approx({("a",): 1.2, ("b",): 1.7})


def test_alphas_error_is_close_to_the_standard_error_of_the_seeds_own_exponents():
    exponents, plot = [1.48, 1.5, 1.53, 1.51], Plot("share", "y", by=("sites",))
    rows = [
        {"seed": seed, "share": 0, "sites": n, "designed_links": n, "y": math.log(n) ** exponent}
        for seed, exponent in enumerate(exponents)
        for n in (50, 100, 200)
    ]
    assert alpha_errors(plot, rows) == {(): pytest.approx(stdev(exponents) / 2, rel=0.02)}
    assert alpha_errors(plot, rows[:3]) == {}
