"""Take the strongest level, set its units apart, and look again, until none is sure. Then try each beside the rest."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np
from scipy.special import xlogy

from service.core.catalogue.alerts.finding import LEAST_EXCESS, STILL_SURE, scatter, upper_tail
from service.core.catalogue.drivers.study import Study, Suspect
from service.core.catalogue.drivers.tally import Tally
from service.core.catalogue.drivers.usual import UsualRates
from service.core.numerics.arrays import Array, divide

FALSE_DRIVERS = 0.05  # the chance of any, were every level at the null ratio
NULL_RATIO, LARGE = 1.3, 1.6  # the ratio that a new one must surely exceed, and the least that is reported
STILL_LARGE = 1.3  # keeps a known one
WORTH_A_TEST = 10.0  # a deviance in the scan, in which a level is still part of the usual rate
TESTED_TOGETHER, MOST_TESTED = 5, 20  # in one round
MOST_DRIVERS = 12
CLOSE_COMPANY = 0.7  # the share of a driver's claims that an alternative must have

Key = tuple[int, int]  # a factor and a level


@dataclass(frozen=True)
class Verdict:
    suspect: Suspect
    ratio: float
    log_error: float
    deviance: float
    is_driver: bool
    alternatives: Sequence[Key] = ()

    @property
    def key(self) -> Key:
        return self.suspect.factor, self.suspect.level


@dataclass(frozen=True)
class Search:
    study: Study
    usual: UsualRates
    known: Collection[Key]

    def drivers(self) -> list[Verdict]:
        """The highest ratio first, which has the units that two share."""
        found: list[Verdict] = []
        while len(found) < MOST_DRIVERS and (strongest := self._strongest(found)):
            found.append(strongest)
        for verdict in list(found) if len(found) > 1 else ():
            others = [each for each in found if each.key != verdict.key]
            again = self.test(verdict.key, [each.suspect for each in others])
            found = [*others, again] if again.is_driver else others
        found = [replace(each, alternatives=list(self._alternatives(each, found))) for each in found]
        return sorted(found, key=lambda each: (-each.ratio, each.key))

    def _strongest(self, found: Sequence[Verdict]) -> Verdict | None:
        suspects, taken = [each.suspect for each in found], {each.key for each in found}
        known = [key for key in sorted(self.known) if key not in taken]
        scanned = (key for key in self._scan(suspects) if key not in taken and key not in known)
        for start in range(0, MOST_TESTED, TESTED_TOGETHER):
            keys = [*islice(scanned, TESTED_TOGETHER), *(known if start == 0 else ())]
            passed = [verdict for key in keys if (verdict := self.test(key, suspects)).is_driver]
            if passed or not keys:
                return max(passed, key=lambda each: each.deviance, default=None)
        return None

    def _scan(self, found: Sequence[Suspect]) -> list[Key]:
        """The levels that are worth a test, the likeliest first."""
        usual, scored = self.usual.apart_from(found), []
        for place, factor in enumerate(self.study.factors):
            scores = self._scores(Tally(self.study, factor, usual, found))
            scored += [(-scores[level], place, level) for level in np.flatnonzero(scores > WORTH_A_TEST).tolist()]
        return [(factor, level) for _, factor, level in sorted(scored)]

    def _scores(self, tally: Tally) -> Array:
        """By level: its best deviance, over all products, in one line or in one product."""
        compared, levels = tally.comparison, tally.levels
        best = np.zeros(tally.factor.levels)
        if not len(levels):
            return best
        for within in (0 * levels, self.study.lines[tally.products], tally.products):
            groups, places = np.unique(within * len(best) + levels, return_inverse=True)
            seen, total = np.bincount(places, compared.seen), np.bincount(places, compared.total)
            expected = np.bincount(places, compared.total * compared.share)
            rest = np.maximum(total - seen, 0)
            deviances = 2 * (xlogy(seen, divide(seen, expected, 1)) + xlogy(rest, divide(rest, total - expected, 1)))
            is_raised = (seen >= LEAST_EXCESS) & (seen * (total - expected) > 1.15 * expected * rest)
            np.maximum.at(best, groups % len(best), deviances * is_raised / self.study.dispersion)
        return best

    def test(self, key: Key, others: Sequence[Suspect]) -> Verdict:
        study, (place, level) = self.study, key
        everywhere = Suspect(place, level, np.ones(len(study.lines), dtype=bool))
        tally = Tally(study, study.factors[place], self.usual.apart_from([*others, everywhere]), others)
        own = tally.levels == level
        compared, products = tally.comparison.where(own), tally.products[own]
        if not compared.seen.any():
            return Verdict(everywhere, 0.0, 1.0, 0.0, False)
        is_known = key in self.known
        null = (1 if is_known else NULL_RATIO) * tally.lead(everywhere)
        choices = [
            (*compared.raised_among(groups[products], null, study.dispersion), groups)
            for groups in (study.lines, np.arange(len(study.lines)))
        ]
        chosen, deviance, groups = max(choices, key=lambda each: each[1])
        raised = chosen[groups[products]]
        suspect = Suspect(place, level, np.isin(np.arange(len(study.lines)), products[raised]))
        compared = compared.where(raised)
        ratio = max(compared.ratio, 1e-3)
        information = compared.information(ratio)
        p_value = upper_tail(deviance / (study.dispersion + self._scatter(tally, level) * information))
        tests = sum(each.levels for each in study.factors)
        is_sure = p_value <= (STILL_SURE if is_known else FALSE_DRIVERS / tests)
        is_large = (
            ratio >= (STILL_LARGE if is_known else LARGE) and compared.seen.sum() * (1 - 1 / ratio) >= LEAST_EXCESS
        )
        is_driver = is_sure and is_large and not self._is_only_of_its_time(tally, suspect, ratio)
        log_error = float(np.sqrt(study.dispersion / max(information, 0.5)))
        return Verdict(suspect, ratio, log_error, deviance, is_driver)

    def _scatter(self, tally: Tally, level: int) -> float:
        """How much sound levels of the factor differ anyway."""
        compared, is_other = tally.comparison, tally.levels != level
        seen = np.bincount(tally.levels, compared.seen * is_other)
        expected = np.bincount(tally.levels, compared.total * compared.share * is_other)
        return scatter(seen, expected, self.study.dispersion)

    def _is_only_of_its_time(self, tally: Tally, suspect: Suspect, ratio: float) -> bool:
        """Where the other levels of the same months are as bad, the months are at fault. That is a batch's alert."""
        beside = tally.within_batches(suspect)
        own = max(beside.ratio, 1e-3)
        shortfall = np.log(ratio / own) * np.sqrt(beside.information(np.sqrt(own * ratio)) / self.study.dispersion)
        return bool(own < ratio**0.4 and shortfall > 2.5)

    def _alternatives(self, verdict: Verdict, found: Sequence[Verdict]) -> Iterator[Key]:
        """Levels of other factors that pass too, and beside which the driver shows nothing of its own."""
        others = [each.suspect for each in found if each.key != verdict.key]
        counts = self.study.claims.count * verdict.suspect.claims(self.study)
        for place, factor in enumerate(self.study.factors):
            by_level = np.bincount(factor.of_claims + 1, counts, 2)[1:]
            key = place, int(by_level.argmax())
            if place == verdict.suspect.factor or by_level.max() < CLOSE_COMPANY * counts.sum():
                continue
            rival = self.test(key, others)
            if rival.is_driver and self.test_beside(verdict.suspect, [*others, rival.suspect]) > STILL_SURE / 2:
                yield key

    def test_beside(self, suspect: Suspect, others: Sequence[Suspect]) -> float:
        """The p-value of any excess at all."""
        usual = self.usual.apart_from([*others, suspect])
        tally = Tally(self.study, self.study.factors[suspect.factor], usual, others)
        compared = tally.comparison.where((tally.levels == suspect.level) & suspect.products[tally.products])
        return upper_tail(compared.deviance(1) / self.study.dispersion)
