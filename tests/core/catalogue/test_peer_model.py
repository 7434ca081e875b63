"""The peer model against dense algebra, and against synthetic fleets whose common effects are known."""

import numpy as np
import pytest
from scipy.linalg import block_diag

from benchmarks.catalogue_pooling import Kind, catalogue_request, simulate_catalogue
from examples.synthetic import simulate_fleet, weibull_life
from schemas.catalogue import CatalogueRequest
from service.analyses.catalogue.products import read_catalogue
from service.base.notices import Notices
from service.core.adaptive.posterior import peak_of_expansion
from service.core.catalogue.member import Member
from service.core.catalogue.peer_model import _common_expansion, _gives, _Linked, _skew, fit_peer_model, representatives


def fleets_of(tables):
    first = next(iter(tables.values()))
    request = CatalogueRequest.model_validate(catalogue_request(tables, first.month(len(first.units) - 1)))
    return [product.fleet for product in read_catalogue(request, Notices()).products]


def test_elimination_equals_a_dense_solve_of_the_whole_arrow():
    fleets = fleets_of(simulate_catalogue(1, 4, Kind(), seen=12, later=0))
    peer_model = fit_peer_model(fleets)
    design, start = peer_model.design, peer_model.design.means
    members = [Member.of(fleet, design, start) for fleet in fleets]
    fits = [(member, member.fit(start, peer_model.typical)) for member in members]
    near_common = _common_expansion(start, [_Linked.of(*each) for each in fits])
    found = peak_of_expansion(design.belief, peer_model.peaks[0].variances, near_common)
    spread, root = found.prior_variances, found.root
    for_skew = sum(_skew(peak) @ (member.link / peak.prior_variances[:, None]) for member, peak in fits)
    step = found.point - start + root.T @ root @ for_skew

    # The unknowns are the common terms, then each fleet's distance from them: independent before the data.
    means = np.concatenate([design.means, *(member.belief.means for member in members)])
    variances = np.concatenate([spread, *(peak.prior_variances for _, peak in fits)])
    links = np.vstack([member.link for member in members])
    to_fleets = np.hstack([links, np.eye(len(links))])
    near = [peak.expansion for _, peak in fits]
    information = block_diag(*(each.information for each in near))
    pull = np.concatenate([each.gradient + each.information @ each.point for each in near])
    covariance = np.linalg.inv(np.diag(1 / variances) + to_fleets.T @ information @ to_fleets)
    peak, common = covariance @ (means / variances + to_fleets.T @ pull), len(start)

    assert np.abs(step).max() > 0.1
    assert start + step == pytest.approx(peak[:common], abs=1e-6)
    assert root.T @ root == pytest.approx(covariance[:common, :common], abs=1e-8)
    gives = np.vstack([_gives(*each) for each in fits])
    assert gives @ (root.T @ root)[members[0].shared] == pytest.approx(covariance[common:, :common], abs=1e-8)


@pytest.mark.parametrize("shape", [0.7, 1.6])
def test_common_effects_are_found_through_different_levels_and_launches(shape):
    random, months = np.random.default_rng(2), np.arange(16)
    calendar, life = np.where(months == 11, 2.0, 1.0), weibull_life(shape, 12 / 0.02 ** (1 / shape))
    tables = {
        f"P{i}": simulate_fleet(
            random, 20_000 * (months >= i % 6), life, vintage=random.lognormal(0, 0.5), calendar=calendar
        )
        for i in range(20)
    }
    peer_model = fit_peer_model(fleets_of(tables))
    by_age, _, by_period = peer_model.design.effects(peer_model.point)
    # A Weibull's rate goes as age ^ (shape − 1).
    assert by_age[12] - by_age[3] == pytest.approx((shape - 1) * np.log(4), abs=0.08)
    assert by_period[11] - by_period[[10, 12]].mean() == pytest.approx(np.log(2), abs=0.05)


@pytest.mark.parametrize("scatter", [0.25, 1.2])
def test_the_scatter_of_levels_is_learnt(scatter):
    random = np.random.default_rng(3)
    levels = random.normal(0, scatter, 40)
    life = weibull_life(1, 1000)
    tables = {f"P{i}": simulate_fleet(random, [5000] * 12, life, vintage=np.exp(x)) for i, x in enumerate(levels)}
    level_variance = fit_peer_model(fleets_of(tables)).typical[-3]
    assert np.sqrt(level_variance) == pytest.approx(levels.std(), rel=0.25)


def test_representatives_are_the_largest_and_a_spread_of_the_rest():
    sizes = np.random.default_rng(4).permutation(100)
    chosen = sorted(sizes[representatives(sizes, 10)])
    assert chosen[5:] == [95, 96, 97, 98, 99]
    assert len(set(chosen)) == 10
    assert chosen[0] < 20
    assert representatives(sizes[:7], 10) == list(range(7))
