"""The likelihood of a fit in which each level of a category adds its own random amount to log life.

Given the other parameters the levels are independent, so each is integrated out alone, by Gauss-Hermite nodes about
its own peak. The slopes and curvature follow from Louis's identity, and the cost grows only in step with the rows.
A level is of one of two kinds: ordinary, or one of a few that stand far out.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
from scipy.sparse import csr_array
from scipy.special import logsumexp

from service.core.life.evidence import batch_rows
from service.core.life.fitting import MOST_VARIANCE
from service.core.life.strata import Strata, Stretched
from service.core.numerics.arrays import Array

KIND_SHARES = np.array([0.99, 0.01])
_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(5)
_DIFFERENCE = 1e-3
_MOST_STEPS = 30
_CLOSE = 0.05  # standard deviations from a level's peak
_TOLERANCE = 0.02  # in log-likelihood


@dataclass(frozen=True)
class LevelFit:
    """At one spread. A point is as in `acceleration`. Tables are by kind and level."""

    point: Array
    log_likelihood: float
    gradient: Array
    information: Array
    chances: Array  # that the level is of this kind
    means: Array  # of its effect, if so
    deviations: Array
    follows: Array  # how that mean moves with each coordinate of the point

    @cached_property
    def covariance(self) -> Array:
        curvatures, axes = np.linalg.eigh(self.information)
        return np.asarray(axes / np.maximum(np.abs(curvatures), 1e-6) @ axes.T)

    @property
    def is_peak(self) -> bool:
        """Not where the failures are so alike that the likelihood rises without end, or is flat."""
        curvatures = np.abs(np.linalg.eigvalsh(self.information))
        is_sharp = curvatures.min() > max(1 / MOST_VARIANCE, 1e-10 * curvatures.max())
        return bool(is_sharp and (self.deviations > 0).all())


@dataclass(frozen=True)
class LevelLikelihood:
    coordinates: Stretched
    strata: Strata  # its design has the other factors
    levels: Array  # by row
    count: int  # of levels
    unit: float  # the change in log life that multiplies the hazard by about e
    dispersion: float = 1.0

    def fit(self, spreads: Array, point: Array, effects: Array) -> LevelFit | None:
        """Newton's method from a point and the levels' effects there. `spreads` has each kind's."""
        best = self._expand(spreads, point, effects)
        for _ in range(_MOST_STEPS):
            if best is None:
                return None
            step = best.covariance @ best.gradient
            if step @ best.gradient < _TOLERANCE:
                return best
            step /= max(np.abs(step).max() / max(self.unit, 1), 1)
            for fraction in (1, 0.3, 0.1):
                moved = best.means + best.follows @ (fraction * step)
                trial = self._expand(spreads, best.point + fraction * step, moved)
                if trial and trial.log_likelihood > best.log_likelihood:
                    break
            else:
                return best  # what is left to gain is within the error of the nodes
            best = trial
        return None

    def lives(self, point: Array, effects: Array) -> Array:
        size = self.coordinates.structure.size
        return np.asarray(point[0] + self.strata.design @ point[size:] + effects[..., self.levels])

    @cached_property
    def _owners(self) -> csr_array:
        rows = np.arange(len(self.levels))
        return csr_array((np.ones(len(rows)), (self.levels, rows)), shape=(self.count, len(rows)))

    def _by_level(self, rows: Array) -> Array:
        sums = self._owners @ rows.reshape(-1, rows.shape[-1]).T
        return np.asarray(sums.T.reshape(*rows.shape[:-1], self.count))

    def _terms(self, point: Array, effects: Array, offset: Array | None = None) -> Array:
        """Each row's log-likelihood, for each set of effects."""
        size = self.coordinates.structure.size
        if offset is not None:
            point = np.r_[point[:size] + offset, point[size:]]
        sets, batch, pieces = effects.reshape(-1, self.count), batch_rows(8 * self.strata.cost), []
        for first in range(0, len(sets), batch):
            lives = self.lives(point, sets[first : first + batch])
            pieces.append(self.strata.terms(self.coordinates, lives, np.tile(point[1:size], (len(lives), 1))))
        return np.asarray(np.concatenate(pieces).reshape(*effects.shape[:-1], -1) / self.dispersion)

    def _peaks(self, spreads: Array, point: Array, effects: Array) -> tuple[Array, Array]:
        """Each level's likeliest effect, and its standard deviation."""
        precision, gap = 1 / spreads[:, None] ** 2, _DIFFERENCE * self.unit
        longest, before = np.full(effects.shape, self.unit), np.zeros(effects.shape)
        for _ in range(_MOST_STEPS):
            down, middle, up = self._by_level(self._terms(point, np.array([effects - gap, effects, effects + gap])))
            curvature = np.maximum((2 * middle - up - down) / gap**2, 0) + precision
            steps = ((up - down) / (2 * gap) - effects * precision) / curvature
            longest = np.where(steps * before < 0, longest / 2, longest)  # it overshot
            before = np.clip(steps, -longest, longest)
            effects = effects + before
            if not (np.abs(steps) * np.sqrt(curvature)).max() > _CLOSE:
                break
        return effects, curvature**-0.5

    def _row_derivatives(
        self, point: Array, effects: Array, terms: Array
    ) -> tuple[Array, dict[tuple[int, int], Array]]:
        """In the coordinates before the coefficients, which a row sees only through its life."""
        size = self.coordinates.structure.size
        axes, slopes, bends = _DIFFERENCE * np.eye(size), [], {}
        for i in range(size):
            up, down = self._terms(point, effects, axes[i]), self._terms(point, effects, -axes[i])
            slopes.append((up - down) / (2 * _DIFFERENCE))
            bends[i, i] = (up + down - 2 * terms) / _DIFFERENCE**2
        for i, j in combinations(range(size), 2):
            both = self._terms(point, effects, axes[i] + axes[j]) + self._terms(point, effects, -axes[i] - axes[j])
            bends[i, j] = ((both - 2 * terms) / _DIFFERENCE**2 - bends[i, i] - bends[j, j]) / 2
        return np.array(slopes), bends

    def _expand(self, spreads: Array, point: Array, effects: Array) -> LevelFit | None:
        """None where the likelihood cannot be computed. Tables here are by node, kind and level."""
        size, design = self.coordinates.structure.size, self.strata.design
        peaks, widths = self._peaks(spreads, point, effects)
        nodes = peaks + _NODES[:, None, None] * widths
        terms = self._terms(point, nodes)
        logs = self._by_level(terms) - (nodes / spreads[:, None]) ** 2 / 2 + np.log(widths / spreads[:, None])
        logs += (np.log(_WEIGHTS / _WEIGHTS.sum()) + _NODES**2 / 2)[:, None, None]
        by_kind = logsumexp(logs, axis=0)
        within = np.exp(logs - by_kind)
        by_kind += np.log(KIND_SHARES)[:, None]
        by_level = logsumexp(by_kind, axis=0)
        chances = np.exp(by_kind - by_level)
        weights = within * chances

        slopes, bends = self._row_derivatives(point, nodes, terms)
        scores = np.stack([*self._by_level(slopes), *(self._by_level(slopes[0] * each) for each in design.T)], -1)
        mean_scores = np.einsum("nkl,nklp->lp", weights, scores)
        scatter = ((scores - mean_scores) * np.sqrt(weights)[..., None]).reshape(-1, len(point))
        hessian, row_weights = np.zeros((len(point), len(point))), weights[..., self.levels]
        for (i, j), bend in bends.items():
            rows = (bend * row_weights).sum((0, 1))
            hessian[i, j] = hessian[j, i] = rows.sum()
            if i == 0:
                hessian[j, size:] = hessian[size:, j] = rows @ design
            if j == 0:
                hessian[size:, size:] = (design.T * rows) @ design
        information = -hessian - scatter.T @ scatter
        if not np.isfinite(information).all() or not np.isfinite(by_level).all():
            return None
        means = (within * nodes).sum(0)
        deviations = np.sqrt((within * (nodes - means) ** 2).sum(0))
        follows = np.einsum("nkl,nklp->klp", within * (nodes - means), scores)
        height = float(by_level.sum())
        return LevelFit(point, height, mean_scores.sum(0), information, chances, means, deviations, follows)
