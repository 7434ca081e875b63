import pytest

from schemas.backtest import BacktestRequest
from schemas.catalogue import CatalogueBacktestRequest
from schemas.changepoint import ChangePointRequest
from schemas.forecast import ForecastRequest
from schemas.qmp import QmpIndexRequest, QmpRankingRequest
from schemas.repairs import RepairRateRequest
from service.analyses.common.unused_options import remark_on_unused_options
from service.base.notices import Notices

NO_COSTS = "A backtest checks returns: cost_per_return and spares have no effect."
NO_RESERVE = "A backtest has no reserve: discount_percent and reserve_since have no effect."
FOR_AGE = 'sharpness, distributions and estimator are for axis "age".'
NO_WARRANTY = "warranty has no effect on records, whose units in service are taken as given."
NO_HOURS = "hours_per_period is for a failure_rate_fit, not a model."
NO_USAGE = "A repair rate from field data is by age, so usage has no effect."
GIVEN = object()


@pytest.mark.parametrize(
    ("schema", "options", "messages"),
    [
        (ForecastRequest, {"cost_per_return": 5}, []),
        (BacktestRequest, {}, []),
        (BacktestRequest, {"cost_per_return": 0}, [NO_COSTS]),
        (CatalogueBacktestRequest, {"spares": GIVEN, "discount_percent": 0}, [f"{NO_COSTS} {NO_RESERVE}"]),
        (ChangePointRequest, {"axis": "age", "sharpness": 2}, []),
        (ChangePointRequest, {"axis": "shipped", "estimator": "maximum_likelihood"}, []),
        (ChangePointRequest, {"axis": "calendar", "estimator": "rank_regression"}, [FOR_AGE]),
        (QmpRankingRequest, {"warranty": 12}, []),
        (QmpRankingRequest, {"warranty": 12, "records": [GIVEN]}, [NO_WARRANTY]),
        (QmpIndexRequest, {"hours_per_period": 100}, []),
        (QmpIndexRequest, {"hours_per_period": 100, "model": GIVEN}, [NO_HOURS]),
        (RepairRateRequest, {"usage": GIVEN}, [NO_USAGE]),
    ],
)
def test_an_unused_option_is_remarked_only_where_it_is_set(schema, options, messages):
    notices = Notices()
    remark_on_unused_options(schema.model_construct(**options), notices)
    assert [(each.code, each.message) for each in notices.all()] == [("option_ignored", each) for each in messages]
