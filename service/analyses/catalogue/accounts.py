"""Each product's account: from what was booked at the last close to what is booked now."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from schemas.close import BookedProduct, ProductChange
from schemas.reserve import Reserve
from service.analyses.catalogue.adjustments import Adjustments, require_targets
from service.analyses.catalogue.corrections import remark_on_other_pasts, with_corrected_payments
from service.analyses.catalogue.previous import Previous, number_of
from service.analyses.catalogue.standing import Standing
from service.analyses.fleet.currencies import Currencies
from service.analyses.forecast.roll_forward import Position, Roll, roll_forward
from service.base.notices import Notices, listed
from service.base.warnings import Warn


@dataclass
class Account:
    booked: BookedProduct
    roll: Roll
    then: BookedProduct | None = None
    effects: dict[int, float] = field(default_factory=dict)  # by the adjustments' places
    outside: float = 0.0  # what it holds beyond the forecast: sums, or a balance that is carried
    is_carried: bool = False
    has_other_past: bool = False  # than the last close saw, by more than corrections explain

    def post(self, roll: Roll, amount: float = 0.0) -> None:
        """`amount` is what the movements add to the balance."""
        self.roll = self.roll.plus(roll)
        if amount:
            self.booked = self.booked.model_copy(update={"reserve": self.booked.reserve + amount})
            self.outside += amount


def open_accounts(
    standings: Sequence[Standing],
    previous: Previous | None,
    booked_opening: float | None,
    currencies: Currencies,
    notices: Notices,
) -> list[Account]:
    """In order of name. Products that were booked and now have no reserve keep their balances."""
    if previous is None or previous.close.reserve is None:
        accounts = [_from_refit(each) for each in standings]
        if booked_opening is not None:
            _share_out_opening(accounts, booked_opening)
        return accounts
    accounts = [_from_booked(each, previous, currencies) for each in standings]
    remark_on_other_pasts([each.booked.product for each in accounts if each.has_other_past], notices)
    forecast = {each.booked.product for each in standings}
    accounts += [_carried(name, then) for name, then in previous.booked.items() if name not in forecast]
    return sorted(accounts, key=lambda each: each.booked.product)


def _from_refit(standing: Standing) -> Account:
    roll = roll_forward(standing.refitted, standing.moved).plus(Roll(adjustments=standing.booked.adjusted))
    return Account(standing.booked, roll, effects=dict(standing.effects))


def _share_out_opening(accounts: Sequence[Account], balance: float) -> None:
    weights = [each.roll.opening for each in accounts]
    if not any(weights):
        weights = [each.booked.reserve for each in accounts]
    for account, share in zip(accounts, _shares(weights), strict=True):
        gap = balance * share - account.roll.opening
        account.post(Roll(opening=gap, other=-gap))


def _shares(weights: Sequence[float]) -> list[float]:
    total = sum(weights)
    return [each / total if total > 0 else 1 / len(weights) for each in weights]


def _from_booked(standing: Standing, previous: Previous, currencies: Currencies) -> Account:
    now = standing.booked
    if (then := previous.booked.get(now.product)) is None:
        return _from_refit(standing)
    corrected = None if previous.is_history_cut else with_corrected_payments(standing, then, currencies)
    moved = corrected or standing.moved
    opening = Position(
        cost=then.reserve - then.adjusted - then.added,
        happened=then.claims_happened,
        to_happen=then.claims_to_happen,
        expected=then.expected,
        periods=number_of(then.covered_until) - number_of(then.as_of),
    )
    account = Account(now, replace(roll_forward(opening, moved), opening=then.reserve), then, dict(standing.effects))
    # The claims since are held against what was expected with the factors.
    came_true = sum(then.expected_adjusted[: moved.periods])
    account.post(Roll(experience=-came_true, adjustments=now.adjusted - then.adjusted - then.added + came_true))
    account.has_other_past = corrected is None and not previous.is_history_cut
    if corrected:
        late_sales = (standing.units_then - then.units) * standing.cost_per_unit
        is_rest_of_period = previous.close.closing_date is not None and late_sales > 0
        account.post(Roll(rates=-late_sales))
        account.post(Roll(new_sales=late_sales) if is_rest_of_period else Roll(other=late_sales))
    return account


def _carried(name: str, then: BookedProduct) -> Account:
    """Its sums are taken off, to be added again if they are still in force."""
    balance = then.reserve - then.added
    booked = then.model_copy(update={"product": name, "reserve": balance, "added": 0.0})
    return Account(
        booked, Roll(opening=then.reserve, adjustments=0 - then.added), then, outside=balance, is_carried=True
    )


def adjust(accounts: Sequence[Account], adjustments: Adjustments, notices: Notices) -> None:
    """Release the carried balances that are over, and add the sums."""
    reached: dict[int, list[Account]] = defaultdict(list)
    for account in accounts:
        for place in adjustments.bearing_on(account.booked.product, account.booked.product_line):
            account.effects.setdefault(place, 0.0)
            reached[place].append(account)
        if account.is_carried:
            _release_if_over(account, adjustments)
    require_targets(adjustments, set(reached), notices)
    weights = {each.booked.product: each.booked.reserve for each in accounts}
    amounts = {place: amount for place in reached if (amount := adjustments.given[place].amount) is not None}
    for place in sorted(amounts, key=lambda place: (amounts[place] < 0, place)):
        if not adjustments.has_ended(place):
            shares = _shares([weights[each.booked.product] for each in reached[place]])
            for account, share in zip(reached[place], shares, strict=True):
                _add_sum(account, place, amounts[place] * share, adjustments, notices)


def _release_if_over(account: Account, adjustments: Adjustments) -> None:
    balance = account.booked.reserve
    releases = [each for each in adjustments.factors_of(account.booked.product, None) if each.value == 0]
    if releases:
        account.effects[releases[0].place] = -balance
        account.post(Roll(adjustments=-balance), -balance)
    elif number_of(account.booked.covered_until) < adjustments.as_of.number:
        account.post(Roll(other=-balance), -balance)


def _add_sum(account: Account, place: int, amount: float, adjustments: Adjustments, notices: Notices) -> None:
    effect = max(amount, -account.booked.reserve)
    if effect != amount:
        reason = adjustments.given[place].reason
        message = f"{reason!r} would take a reserve below 0, so only part of it is booked. See its effect."
        notices.add(Warn.ADJUSTMENT_CAPPED, message)
    account.effects[place] = effect
    account.post(Roll(adjustments=effect), effect)
    account.booked.added += effect


def as_booked(
    reserve: Reserve, accounts: Sequence[Account], since: str, adjustments: Adjustments, discount: float
) -> Reserve:
    """A forecast's reserve, with its accounts' roll-forward and all that they hold beyond it."""
    roll, effects = Roll(), dict[int, float]()
    for account in accounts:
        roll = roll.plus(account.roll)
        for place, effect in account.effects.items():
            effects[place] = effects.get(place, 0.0) + effect
    changes = {"roll_forward": roll.describe(since), "adjustments": adjustments.describe(effects)}
    outside = sum(each.outside for each in accounts)
    if not outside or reserve.cost is None:
        return reserve.model_copy(update=changes)
    cost = {side: max(amount + outside, 0.0) for side, amount in reserve.cost}
    first, *later = reserve.run_off
    return reserve.model_copy(
        update=changes
        | {
            "cost": reserve.cost.model_copy(update=cost),
            "present_value": None if reserve.present_value is None else reserve.present_value + outside * discount,
            "run_off": [first.model_copy(update={"cost": (first.cost or 0) + outside}), *later],
        }
    )


def describe_changes(accounts: Sequence[Account], present: set[str], notices: Notices) -> list[ProductChange]:
    """Against a last close that booked a reserve. `present` holds the products that today's data names."""
    changes = []
    for account in accounts:
        now, then = account.booked, account.then
        is_renamed = then is not None and then.product != now.product
        if account.is_carried or is_renamed or then is None:
            carried = "left_out" if now.product in present else "gone"
            changes.append(
                ProductChange(
                    product=now.product,
                    product_line=now.product_line,
                    change=carried if account.is_carried else "renamed" if is_renamed else "new",
                    formerly=then.product if then and is_renamed else None,
                    opening=account.roll.opening,
                    closing=now.reserve,
                    adjustments=account.roll.adjustments,
                )
            )
    if held := [each.booked for each in accounts if each.is_carried and each.booked.reserve]:
        message = (
            f"There is no forecast this time for {listed([each.product for each in held])}, so the reserve carries "
            f"the {sum(each.reserve for each in held):,.2f} that was booked, and `paid` lacks their claims. Mend "
            "their rows, give a renamed one its `formerly`, or release a balance by an adjustment with a factor of 0."
        )
        notices.add(Warn.BALANCE_CARRIED, message)
    return changes
