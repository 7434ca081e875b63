import numpy as np

from benchmarks.alerts import KINDS, SOUND, Noise, false_alarms, faulty_product, read, request, sound_catalogue
from service.analyses.catalogue.alerts import find_alerts
from tests.calibration.trials import assert_share, holds


def test_a_sound_catalogue_rarely_has_an_alert():
    # Among unlike products, a few truly have many times the typical rate.
    alike = [noise for noise in SOUND.values() if noise.products < 0.5]
    assert_share([bool(alerts) for noise in alike for alerts in false_alarms(noise, 8)], 0, 0.05)


def test_each_fault_gets_one_alert_of_its_kind_with_bounds_that_hold():
    random, right, held = np.random.default_rng(5), [], []
    truths = {"bad_batch": 5, "rising": 3, "high_rate": 5}
    for _ in range(25):
        faulty = {kind: faulty_product(random, kind, 2000) for kind in KINDS}
        products = read(request(sound_catalogue(random, Noise(), 12) | faulty))
        alerts = find_alerts(products, {}, 0.9)
        right += [[each.kind for each in alerts if each.product == kind] == [kind] for kind in KINDS]
        held += [holds(each.ratio, truths[each.kind]) for each in alerts if each.kind in truths]
    assert_share(right, 0.95, 1)
    assert_share(held, 0.9, 0.95)
