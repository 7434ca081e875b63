"""Every warning that an answer can carry, and the words that people are shown for it."""

import re
from dataclasses import dataclass
from enum import Enum


@dataclass(frozen=True)
class Entry:
    code: str
    """Programs test it, so it never changes."""
    title: str
    meaning: str
    """What it means and, where there is one, the remedy. The manual shows it, so it is Markdown."""


class Warn(Enum):
    ADJUSTMENT_CAPPED = Entry(
        "adjustment_capped",
        "An adjustment is booked in part",
        "An amount would take a product's reserve below 0, so its `effect` stops there.",
    )
    ADJUSTMENT_OUTDATED = Entry(
        "adjustment_outdated",
        "An adjustment may count twice",
        "A factor started three months ago or more, and the forecast has been learning the same change from the "
        "claims. Move it towards 1, or end it.",
    )
    ADJUSTMENT_WITHDRAWN = Entry(
        "adjustment_withdrawn",
        "An adjustment is withdrawn",
        "One of the last close's adjustments was not given again with the others, or has nothing left to bear on.",
    )
    AGES_CUT = Entry("ages_cut", "The table of ages stops early", "A table by age stops before its oldest units' age.")
    AGES_IN_PERIODS = Entry(
        "ages_in_periods",
        "The ages are in periods, not days",
        "An option that counts periods makes a dated list of repairs give its ages in periods.",
    )
    AGES_PAST_DATA = Entry(
        "ages_past_data",
        "An age is past the oldest unit",
        "An age is past the oldest unit, so only the power law answers there.",
    )
    AGES_START_LATE = Entry(
        "ages_start_late", "The table of ages starts late", "A table by age has no column for age 0."
    )
    ALL_UNITS_REPAIRED = Entry(
        "all_units_repaired",
        "Every unit has a repair",
        "Every unit in `ends` has a repair, so those that never needed one may be missing.",
    )
    ALWAYS_RUNNING = Entry(
        "always_running",
        "Units are taken to run day and night",
        "Life data in hours is forecast as if the units ran day and night.",
    )
    AS_OF_ASSUMED = Entry(
        "as_of_assumed", "The last period is assumed", "A table does not show plainly where the observed past ends."
    )
    AXES_CONFOUNDED = Entry(
        "axes_confounded",
        "Production or the calendar could be the cause",
        "A change in production and a step in the calendar explain the data alike. The step is reported on the axis "
        "asked for.",
    )
    BUILDS_UNMATCHED = Entry(
        "builds_unmatched",
        "Some build records or claims are not searched",
        "Build records lack a serial, a date or a product that was sold, or come twice; or under half of the claims"
        " have a build record. The search for drivers goes on without them.",
    )
    B_LIFE_NOT_REACHED = Entry(
        "b_life_not_reached", "A B-life is never reached", "Under the model, so many units never fail."
    )
    BALANCE_CARRIED = Entry(
        "balance_carried",
        "A balance is carried as it was",
        "A product that was booked is gone or left out, so the reserve keeps its last balance.",
    )
    BASELINE_MISSING = Entry(
        "baseline_missing", "Some backtests have no baseline", "No Weibull fits at some origins of a backtest."
    )
    BLANKS_AS_ZERO = Entry(
        "blanks_as_zero", "Empty cells count as zero", "Empty cells among a table's counts are taken as zero."
    )
    BORROWED_CONSTANTS = Entry(
        "borrowed_constants",
        "The yield constants are borrowed",
        "The yield constants are the paper's, not fitted to your products.",
    )
    CALENDAR_STEP = Entry(
        "calendar_step",
        "The rate steps in the calendar",
        "The rate steps in the calendar, which may be behind what was found by age or by vintage.",
    )
    CANCELLED_ROWS_COUNTED = Entry(
        "cancelled_rows_counted",
        "Some rows may be cancelled",
        "A column suggests that rows are cancelled, not approved or no warranty claims, and they count; or cancelled "
        "rows with a minus are left out, and may be credits. Say what they are in `values`.",
    )
    CANDIDATE_FAILED = Entry(
        "candidate_failed", "A family could not be fitted", "A family has no best fit, and is not ranked."
    )
    CANDIDATES_INDISTINGUISHABLE = Entry(
        "candidates_indistinguishable", "Several families fit alike", "Totals cannot tell the best families apart."
    )
    CLAIMS_LEFT_OUT = Entry(
        "claims_left_out",
        "Cancelled claims are left out",
        "In a table with one row a unit, units whose claim was cancelled count as running.",
    )
    CLOSE_NOT_USED = Entry(
        "close_not_used",
        "An earlier month-end is not read",
        "A month-end's workbook or saved answer is among the files of another analysis. It is set aside.",
    )
    CODES_EXCLUDED = Entry(
        "codes_excluded",
        "Totals with an excluded code are left out",
        "Totals with an excluded code are left out, since no cohort can lose them.",
    )
    COLUMN_NOT_USED = Entry(
        "column_not_used",
        "A column is not used",
        "A column is not used, but may have a role, or is new since the `mapping` was saved.",
    )
    COMPONENT_NOT_IDENTIFIED = Entry(
        "component_not_identified",
        "Part of the model is not set by the data",
        "The data does not set, or does not need, every subpopulation or the defective share.",
    )
    COMPONENTS_UNKNOWN = Entry(
        "components_unknown",
        "Some components are unknown",
        "Some components have no handbook value or measurement, and add no risk.",
    )
    CONDITIONS_ASSUMED = Entry(
        "conditions_assumed",
        "The conditions of use are assumed",
        "A factor has no value in `at`, so the life is given at a value typical of the data.",
    )
    COST_ASSUMED = Entry(
        "cost_assumed", "A cost is assumed", "A product has no cost of a return, and is priced at its peers' average."
    )
    COST_BASIS_ASSUMED = Entry(
        "cost_basis_assumed",
        "A cost may be of a unit or of a row",
        "A cost column could be of one unit or of its whole row. The message says which was taken.",
    )
    COST_COLUMNS_NOT_USED = Entry(
        "cost_columns_not_used",
        "Some columns of costs are not used",
        "The claims have columns of costs that are not in the cost that was read.",
    )
    COST_CONTRADICTED = Entry(
        "cost_contradicted",
        "The latest claims cost more or less",
        "The latest claims cost much more or less than the cost of a return that is used.",
    )
    COSTS_MISSING = Entry(
        "costs_missing",
        "Some repairs have no cost",
        "Some repairs have no cost, and are priced at the mean of the others.",
    )
    COSTS_NOT_READ = Entry(
        "costs_not_read",
        "Some costs could not be read",
        "Some costs are not numbers, or are credits that no earlier claim can bear. Their claims count, with no cost.",
    )
    CREDITS_UNMATCHED = Entry(
        "credits_unmatched",
        "Some credits match no shipment",
        "Some credits have no earlier shipment to come off, and are left out.",
    )
    CUMULATIVE_SUSPECTED = Entry(
        "cumulative_suspected",
        "The returns may be running totals",
        "The returns look like running totals, but were not read as such.",
    )
    CURRENCIES_MIXED = Entry(
        "currencies_mixed",
        "The costs are in several currencies",
        "The costs are in several currencies, so none is read.",
    )
    DATES_NOT_READ = Entry(
        "dates_not_read", "Some dates cannot be read", "A note whose date cannot be read counts, but has no date."
    )
    DATA_LOST = Entry(
        "data_lost",
        "A file has lost data",
        "A file has codes that a spreadsheet has rounded, such as `4.01E+11`, or says that it was cut short. Export "
        "it again.",
    )
    DOCUMENTS_COUNTED = Entry(
        "documents_counted",
        "Some types of sale are not understood",
        "Sales count whose type is not understood. Say what each type is in `values`.",
    )
    ESTIMATORS_DISAGREE = Entry(
        "estimators_disagree", "The estimates disagree", "The estimate asked for is far from the likelihood's."
    )
    EXCLUSION_INCOMPLETE = Entry(
        "exclusion_incomplete",
        "Some returns could not be excluded",
        "Totals cannot be traced to `exclude_shipped`, and stay in the fit.",
    )
    EXTRAPOLATION = Entry(
        "extrapolation", "The answer reaches far past the data", "An answer reaches past twice the oldest age observed."
    )
    FACTOR_NAMES_UNITS = Entry(
        "factor_names_units",
        "A column names single units",
        "A category has a level for nearly every unit, as a serial number has, so it is left out of the fit.",
    )
    FACTORS_CONFOUNDED = Entry(
        "factors_confounded",
        "Some factors move together",
        "Factors nearly move together, so one may be blamed for what another does.",
    )
    FACTOR_NOT_SEARCHED = Entry(
        "factor_not_searched",
        "An attribute is not searched",
        "A column has a value for nearly every unit, is past the limits on factors or levels, or cannot be matched"
        " to the claims. The others are searched for drivers.",
    )
    FAILURES_WITHOUT_CODE = Entry(
        "failures_without_code", "Some failures have no code", "Failures with no code form a mode of their own."
    )
    CODES_GUESSED = Entry(
        "codes_guessed",
        "Some codes are guessed",
        "Failures with no code were given one from their notes, and the bounds do not allow for that.",
    )
    FEW_CODES = Entry(
        "few_codes",
        "Too few codes",
        "Too few notes have a code to learn from, or the notes say little of their codes, so guessed codes are "
        "missing or unsure.",
    )
    FEW_COSTS = Entry(
        "few_costs", "There are few costs to learn from", "The cost of a return is learnt from fewer than ten claims."
    )
    FEW_FAILURES = Entry("few_failures", "There are few failures", "There are fewer than ten failures.")
    FEW_NOTES = Entry(
        "few_notes",
        "Too few notes",
        "Too few notes have words, or dates that span three months, to find symptoms or emerging phrases.",
    )
    FEW_ORIGINS = Entry("few_origins", "The backtest is short", "A backtest covers fewer than three separate horizons.")
    FEW_UNITS = Entry(
        "few_units", "There are few units", "A repair rate rests on fewer than ten units, in all or at its oldest ages."
    )
    FILES_CHANGED = Entry(
        "files_changed",
        "The files are not those of the last close",
        "A table is new since the last close, or one that it read is no longer there.",
    )
    FORECAST_FROM_PEERS = Entry(
        "forecast_from_peers",
        "The forecast comes from similar products",
        "A product has only a plan, so it is forecast as a typical one of its peers.",
    )
    HISTORY_SHORTENED = Entry(
        "history_shortened",
        "The oldest claims are gone",
        "The claims start later than at the last close, so `paid` takes in no correction of the older ones.",
    )
    IGNORED_QUERY = Entry(
        "ignored_query",
        "Part of the URL has no effect",
        "Something after the `?` in the URL has no effect. Options go in the JSON body, or in the form.",
    )
    ITEM_VALUES_BORROWED = Entry(
        "item_values_borrowed",
        "Some item values are borrowed",
        "A pooled product has no warranty, cost or FIT in the item list, and takes the others'.",
    )
    ITEM_VALUES_OVERRULED = Entry(
        "item_values_overruled",
        "An option overrules the item list",
        "A `warranty` or `cost_per_return` option has taken the place of the products' own in the item list.",
    )
    ITEMS_MISSING = Entry(
        "items_missing", "The item list is incomplete", "The item list lacks some products, or gives them no warranty."
    )
    LABELS_GROUPED = Entry(
        "labels_grouped",
        "Periods of different lengths are grouped",
        "The labels mix resolutions, and are grouped into the coarsest.",
    )
    LAST_PERIOD_INCOMPLETE = Entry(
        "last_period_incomplete",
        "The last period seems incomplete",
        "The last period seems not to be over, or not fully reported. Where the message says so, `as_of` is the "
        "period before.",
    )
    LAYOUT_ASSUMED = Entry(
        "layout_assumed",
        "A table's meaning is assumed",
        "The table allows another meaning, and the message says which was taken.",
    )
    LINES_JOINED = Entry(
        "lines_joined",
        "Lines of one claim are joined",
        "Several lines of one claim count as one return, with the sum of their costs.",
    )
    MEASURES_MIXED = Entry(
        "measures_mixed",
        "Units of measure are mixed",
        "A table has several units of measure, such as EA and BOX10, and its quantities are added as they stand.",
    )
    LEVELS_SHRUNK = Entry(
        "levels_shrunk",
        "Levels are shrunk towards the rest",
        "A category has many levels, or levels with no failures, so each is drawn towards the typical level.",
    )
    MODE_COST_ASSUMED = Entry(
        "mode_cost_assumed",
        "A mode's cost is assumed",
        "A mode has no cost of its own, and is priced at `cost_per_return` or at the other modes' average.",
    )
    MODE_LOSSES_ESTIMATED = Entry(
        "mode_losses_estimated",
        "The bounds on the modes are too narrow",
        "Most of the oldest units have failed, and the returns are totals or have gaps, so the bounds on the modes "
        "are too narrow.",
    )
    MODE_NOT_COUNTED = Entry(
        "mode_not_counted",
        "A code is not among the modes",
        "None of the returns with a code count in the fit, so that code is not among the modes.",
    )
    MODE_TOO_FEW_FAILURES = Entry(
        "mode_too_few_failures",
        "A mode has too few failures",
        "A mode has fewer than three failures, or they are too alike to set a shape, so it counts at a constant rate.",
    )
    MODEL_CONTRADICTED = Entry(
        "model_contradicted",
        "The returns contradict the saved model",
        "The returns so far are far from what the `model` expects.",
    )
    MODEL_MAY_KNOW_FUTURE = Entry(
        "model_may_know_future",
        "The saved model may flatter the backtest",
        "A backtest's `model` may have been fitted to the periods that it is checked on.",
    )
    NEGATIVE_LIVES = Entry(
        "negative_lives",
        "The normal gives lives below zero",
        "A normal distribution puts a material share of lives below age 0. Among several families it is ranked last "
        "with no weight; otherwise those lives count as failing at once.",
    )
    NOTES_SHORTENED = Entry(
        "notes_shortened",
        "Not every word was read",
        "Notes are so long or so many that only their first words, or only the latest notes, were read.",
    )
    NO_POWER_LAW = Entry(
        "no_power_law",
        "No trend in repairs can be fitted",
        "The repairs are too few, or too close in age, for a power law or a test of trend.",
    )
    NO_REFERENCE = Entry("no_reference", "There is no reference product", "The risk factor needs a reference product.")
    NO_RETURNS = Entry(
        "no_returns", "There are no returns yet", "There are no returns yet: only the upper bound says much."
    )
    NO_RETURNS_READ = Entry(
        "no_returns_read",
        "No returns were read",
        "No column of an upload was read as returns, and some columns are not used. The message names them.",
    )
    NO_TREND = Entry(
        "no_trend", "No vintages can be compared", "No two vintages can be compared, so the improvement factor is null."
    )
    NO_WINDOWS = Entry(
        "no_windows",
        "Only obvious errors were looked for",
        "No return names its shipping period, so screening has no windows.",
    )
    OPENING_UNKNOWN = Entry(
        "opening_unknown",
        "The opening reserve is unknown",
        "A product's reserve at the last close cannot be worked out, so its roll-forward opens at 0.",
    )
    OPTION_IGNORED = Entry("option_ignored", "An option has no effect", "An option has no effect on this request.")
    ORIGIN_SKIPPED = Entry(
        "origin_skipped",
        "Part of the backtest is skipped",
        "No forecast could be made at an origin of a backtest, or none for some of its products.",
    )
    OVERDISPERSED = Entry(
        "overdispersed",
        "The periods vary more than chance explains",
        "Periods vary by more than one life model and chance explain.",
    )
    PARTS_OUTSIDE_TREE = Entry(
        "parts_outside_tree",
        "Some parts are outside the fault tree",
        "Some parts are under no gate, and are taken to be harmless.",
    )
    PASS_YIELD_SUSPECTED = Entry(
        "pass_yield_suspected",
        "A rejection rate may be a pass yield",
        "A rejection rate is above 50%, and may be a pass yield.",
    )
    PAST_CHANGED = Entry(
        "past_changed",
        "A product's past has changed",
        "Its claims, first shipment, cover or currencies up to the last close differ from what that close saw, by "
        "more than corrections explain. Check that its export is whole.",
    )
    PERIODS_MISSING = Entry(
        "periods_missing", "Some periods are missing", "Some QMP periods have no row, and are left out of the windows."
    )
    PLAN_IN_PAST = Entry(
        "plan_in_past",
        "Part of the plan is in the past",
        "A product's plan has rows up to `as_of`, which are not used.",
    )
    POOR_FIT = Entry("poor_fit", "The fit is poor", "Even the best candidate does not follow the data.")
    PRIOR_CONTRADICTED = Entry(
        "prior_contradicted", "The returns contradict the expected rate", "The returns so far are far from the `prior`."
    )
    PRODUCTS_JOINED = Entry(
        "products_joined",
        "Products were matched across tables",
        "The tables name their products differently, as by code and by name, and were matched. The message gives "
        "examples.",
    )
    PRODUCTS_LEFT_OUT = Entry(
        "products_left_out",
        "Some products are left out",
        "Some products of a catalogue give no forecast, so every sum lacks them. `left_out` has the reasons.",
    )
    PRODUCTS_RENAMED = Entry(
        "products_renamed",
        "Products are taken as renamed",
        "A product of the last close is gone, and a new one has the same sales so far. It takes over the balance.",
    )
    PRODUCTS_UNMATCHED = Entry(
        "products_unmatched",
        "Some returns match no product",
        "The chosen product has no returns, and some returns have a code that no shipment has.",
    )
    QUIET_PERIODS = Entry(
        "quiet_periods",
        "The latest periods have no returns",
        "The default `as_of` follows a run with no returns: later rows may be a plan, or a mistyped date.",
    )
    RANKED_AGAINST_AVERAGE = Entry(
        "ranked_against_average",
        "Some units are ranked against the average",
        "Units with no predicted rate are set against the catalogue's average, which the message gives.",
    )
    RANKING_CUT = Entry("ranking_cut", "The ranking is cut short", "There are over 10,000 groups and no `limit`.")
    RATES_NEED_MONTHS = Entry(
        "rates_need_months", "Some rates need monthly data", "The early, yearly and long-term rates need monthly data."
    )
    READINGS_NOT_USED = Entry(
        "readings_not_used",
        "Meter readings are not used",
        "The returns have readings and the request has no `usage`; or some readings are 0, have no shipping period, "
        "or are far from any likely usage. Those returns count as having no reading.",
    )
    REAL_RETURNS_REJECTED = Entry(
        "real_returns_rejected",
        "Real returns may have been rejected",
        "The cleaned data lacks returns that may be real.",
    )
    RECORDS_BEGAN_LATE = Entry(
        "records_began_late",
        "The records seem to begin late",
        "The first periods seem not to be on record: use `records_from`.",
    )
    RELATIONS_ASSUMED = Entry(
        "relations_assumed",
        "How the factors act is assumed",
        "There are no `relations`, so numbers are fitted as `linear` and text as `category`.",
    )
    REMOVALS_NOT_PROJECTED = Entry(
        "removals_not_projected",
        "No further removals are forecast",
        "Removals have been steady, and none is planned. Set `project_removals`.",
    )
    REPAIRS_AT_AGE_ZERO = Entry(
        "repairs_at_age_zero",
        "Some repairs are at age zero",
        "The power law takes repairs at age 0 to have come before the next age in the data.",
    )
    RESERVE_TOO_LONG = Entry(
        "reserve_too_long",
        "The cover is too long for a reserve",
        "The cover has too many periods left to simulate, so there is no reserve. Use a coarser resolution.",
    )
    RETURNS_AFTER_AS_OF = Entry(
        "returns_after_as_of", "Later returns are left out", "Returns after `as_of` are left out."
    )
    SHELF_UNKNOWN = Entry(
        "shelf_unknown",
        "The time on the shelf is not allowed for",
        "Claims have `in_service`, but the wait cannot be seen, or this analysis needs it as `install_delay`.",
    )
    CLAIM_DATES_NOT_READ = Entry(
        "claim_dates_not_read",
        "Some claims' dates are not used",
        "A date of cover, entry or settlement cannot be read, or is in an impossible order. The claim still counts.",
    )
    TERMS_UNMATCHED = Entry(
        "terms_unmatched",
        "Some terms match no sale",
        "A row of a table of terms applies to no sale, or a sale's own cover cannot be read.",
    )
    SETTLEMENT_UNDATED = Entry(
        "settlement_undated",
        "Claims have no date of settlement",
        "Some are open and none has `settled`, so it is not known which were open at the last close.",
    )
    COSTS_RISING = Entry(
        "costs_rising",
        "Costs have been rising",
        "The claims' costs show a trend, and `inflation_percent` does not say whether it goes on.",
    )
    RETURNS_BEFORE_INSTALL = Entry(
        "returns_before_install",
        "Some returns come before installation",
        "Returns sooner than `install_delay` have their own rate in a forecast, and else count at the youngest age.",
    )
    RETURNS_MISSING = Entry(
        "returns_missing",
        "Some returns seem to be missing",
        "A month or more has next to no returns where many were due, as when their export ends early.",
    )
    RETURNS_OUTSIDE_RECORDS = Entry(
        "returns_outside_records",
        "Returns outside the records are left out",
        "Returns in periods that are not on record are left out.",
    )
    RETURNS_PAST_LIMIT = Entry(
        "returns_past_limit",
        "Returns past the usage limit are not counted",
        "Returns with a reading past `usage.limit` are not counted.",
    )
    RETURNS_PAST_SERVICE_LIFE = Entry(
        "returns_past_service_life",
        "Returns past the service life are not counted",
        "Returns past `service_life` are not counted.",
    )
    RETURNS_PAST_WARRANTY = Entry(
        "returns_past_warranty", "Returns past the warranty are not counted", "Returns past `warranty` are not counted."
    )
    RETURNS_SHARED_OUT = Entry(
        "returns_shared_out",
        "Some returns are shared out",
        "A ranking shares returns with no shipping period out over their product's units in service.",
    )
    RETURNS_WITHOUT_PREDICTION = Entry(
        "returns_without_prediction",
        "Some returns have no prediction",
        "Some returns fall where nothing is predicted, so no index counts them.",
    )
    REVENUE_NOT_READ = Entry(
        "revenue_not_read",
        "Some revenue could not be read",
        "Some sales have no revenue that can be read, or its currency has no rate. Their units count, and only the "
        "rate to accrue as a share of revenue is affected.",
    )
    REVISION_NOT_USED = Entry(
        "revision_not_used",
        "The fault tree is not used",
        "Only one of the two products has a fault tree, so neither's is used for the correction.",
    )
    ROWS_REPEATED = Entry(
        "rows_repeated",
        "Some rows are in two tables",
        "Two tables share rows. Identical rows with a document or serial number count once; the others count again.",
    )
    SALES_BEGAN_LATE = Entry(
        "sales_began_late",
        "The sales seem to begin late",
        "In a catalogue, returns of units that were shipped before the first shipment on record are left out.",
    )
    SERIALS_MISSING = Entry(
        "serials_missing",
        "Some returns have no serial number",
        "Some returns have no serial, so a repair rate's bounds take all units to be alike.",
    )
    SERIALS_REPEATED = Entry(
        "serials_repeated", "Some serial numbers are repeated", "A unit is on several rows, and counts as shipped once."
    )
    SHAPES_DIFFER = Entry(
        "shapes_differ",
        "The groups age differently",
        "The groups' lives differ in shape, so no one life ratio holds at every age.",
    )
    SHEET_NOT_READ = Entry(
        "sheet_not_read", "A sheet is not read", "A sheet has a table whose layout is not recognised."
    )
    SHIPMENTS_MISSING = Entry(
        "shipments_missing",
        "Some shipments seem to be missing",
        "All of a catalogue's products stop selling at once, as when their export ends early.",
    )
    SHIPPING_PERIODS_UNEVEN = Entry(
        "shipping_periods_uneven",
        "Shipping periods are unevenly recorded",
        "Returns with no shipping period seem to come from particular cohorts, so some periods count as totals.",
    )
    SIGN_FLIPPED = Entry(
        "sign_flipped",
        "Quantities are read with the other sign",
        "Quantities are read with the other sign: as credits though no type says so, or without a ledger's minus.",
    )
    STATUSES_COUNTED = Entry(
        "statuses_counted",
        "Some statuses are not understood",
        "Rows count whose status or claim type is not understood. Say what each is in `values`.",
    )
    STEP_ON_OTHER_AXIS = Entry(
        "step_on_other_axis",
        "The rate steps on the other axis",
        "The rate steps on the other axis, and the answer allows for that.",
    )
    STRAY_CELLS = Entry("stray_cells", "Stray cells are not read", "Lone cells far from a sheet's table are not read.")
    SUDDEN_CHANGE = Entry(
        "sudden_change",
        "The latest period changed suddenly",
        "The latest period contradicts the rest of its QMP window, so the best measure lags and its bounds may miss. "
        "Go by `current_index`.",
    )
    TESTS_DISAGREE = Entry(
        "tests_disagree",
        "The tests and the field disagree",
        "The accelerated tests and the field experience differ significantly.",
    )
    TIME_UNIT_ASSUMED = Entry(
        "time_unit_assumed",
        "The unit of time is assumed",
        "A model, or life data, has no `time_unit`, so its ages are taken to be periods.",
    )
    TOTAL_DIFFERS = Entry(
        "total_differs",
        "A file's total differs from its rows",
        "A file's own total is not the sum of its rows. Rows may be missing, filtered out or misread.",
    )
    TOTALS_NOT_USED = Entry(
        "totals_not_used",
        "Some returns have no shipping period",
        "Returns with no shipping period are taken to be spread like the rest.",
    )
    UNBOUNDED_ESTIMATE = Entry(
        "unbounded_estimate", "An estimate has no bound on one side", "The data sets no bound on one side."
    )
    UNCORRECTED = Entry(
        "uncorrected", "Handbook values are not corrected", "Handbook values stand with no correction from the field."
    )
    USAGE_CONTRADICTED = Entry(
        "usage_contradicted",
        "The readings contradict the usage rate",
        "The readings point to another usage rate than the one that was given.",
    )
    WARRANTY_MISSING = Entry(
        "warranty_missing",
        "Some products have no warranty",
        "Some products have no warranty, so the catalogue's reserve lacks them.",
    )
    WARRANTY_STEP_MOVED = Entry(
        "warranty_step_moved",
        "The step at the warranty's end is moved",
        "A saved model's step is moved to the end of the request's `warranty`.",
    )
    WARRANTY_STEP_UNKNOWN = Entry(
        "warranty_step_unknown",
        "The step at the warranty's end is unknown",
        "There are not yet returns on both sides of the warranty's end.",
    )
    WARRANTY_SUSPECTED = Entry(
        "warranty_suspected",
        "A warranty seems to end",
        "Returns stop, or drop sharply, at one age that the request does not declare.",
    )
    WEAK_CALIBRATION = Entry(
        "weak_calibration",
        "The calibration is weak",
        "The earlier products are too few, show no trend, or scatter beyond the two levels.",
    )

    @property
    def code(self) -> str:
        return self.value.code


BY_CODE = {each.code: each for each in Warn}

# Options whose label is not just their name with spaces.
OPTION_LABELS = {
    "as_of": "Last complete period",
    "at": "Conditions to predict at",
    "b_lives": "B-lives",
    "confidence": "Range, as a share",
    "cost_per_return": "Cost of a return",
    "defective_share": "Only a share of units can fail",
    "distributions": "Families",
    "exclude_codes": "Return codes to leave out",
    "exclude_shipped": "Shipping periods to leave out",
    "failure_rate_fit": "Failure rate, in FIT",
    "fill_codes": "Guess missing codes from the notes",
    "model": "Saved model",
    "period": "Period to rank",
    "records_from": "First period with records",
    "resolution": "Length of a period",
    "usage": "Measure life on a meter",
    "warranty": "Warranty, in periods",
    "where": "Only these",
}

# The options that messages name. Those of one word, such as `warranty`, are plain already.
_NAMED_OPTIONS = """
    acceleration_factor as_of base_rate_fit cost_per_return date_order discount_percent earlier_products exclude_codes
    exclude_shipped failure_rate_fit fill_codes five_year_percent hours_per_period install_delay lower_ratio
    project_removals records_from reporting_delay reserve_since returns_after_warranty service_life test_yields
    time_unit
"""

# The other names in messages: those of results, of rows' fields and of an option's choices.
_OTHER_WORDS = {
    "actual_returns": "actual returns",
    "change_in_estimate": "the change in estimate",
    "current_index": "the current index",
    "fitted_repairs": "“Fitted repairs”",
    "k_of_n": "k-of-n",
    "left_out": "the products left out",
    "maximum_likelihood": "maximum likelihood",
    "mean_cost": "the mean cost",
    "mean_repairs": "the mean repairs",
    "nevada_by_age": "Nevada by age",
    "planned_shipments": "planned shipments",
    "product_line": "product line",
    "rank_regression": "rank regression",
    "rate_median": "median rate",
    "rate_sigma": "rate sigma",
    "revised_fit": "the revised FIT",
    "steady_state": "steady-state",
    "unit_hours": "unit hours",
    "usage.unit": "the meter's unit",
}

_QUOTED_OR_NAME = re.compile(
    r"""
    (?<![^\s(\[]) ' (?:[^'\\]|\\.)* '                   # a user's own name, as repr quotes it
    | (?<![^\s(\[]) (?<!\ is:\ ) " (?:[^"\\]|\\.)* "    # the same with an apostrophe; not a product's own warning
    | ,\ sheet\ \S+                                    # a sheet's name, which is not quoted
    | \w+ (?:[./!-]\w+)*                                    # a whole word, so that a file's name stays whole
    """,
    re.VERBOSE,
)


def title_of(code: str) -> str:
    """A saved answer may be from another version, so its code need not be in the table."""
    if code in BY_CODE:
        return BY_CODE[code].value.title
    return code.replace("_", " ").strip().capitalize() or "Warning"


def label_of(option: str) -> str:
    if option in OPTION_LABELS:
        return OPTION_LABELS[option]
    return re.sub(r" fit$", ", in FIT", option.replace("_", " ").capitalize())


PLAIN_WORDS = {option: f"“{label_of(option)}”" for option in _NAMED_OPTIONS.split()} | _OTHER_WORDS


def in_plain_words(message: str) -> str:
    """With an option's label, or plain words, in place of each field's name. Names in quotes are the user's own."""
    return _QUOTED_OR_NAME.sub(lambda found: PLAIN_WORDS.get(found[0], found[0]), message)
