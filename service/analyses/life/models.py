"""Between the model on the wire and the model of the core."""

import math
from collections.abc import Sequence
from itertools import zip_longest

import numpy as np

from schemas.model import Component, HazardStep, LifeDistribution, Mode, Model, Phase
from service.base.notices import Notices
from service.base.warnings import Warn
from service.core.distributions import DISTRIBUTIONS
from service.core.distributions.base import is_logged
from service.core.errors import Refusal
from service.core.field.fleet import Fleet
from service.core.life.model import LifeModel, Structure
from service.core.numerics.arrays import Array
from service.core.periods import HOURS, Resolution, hours_in

_ROUNDING = 1e-9  # shares that sum to within this of 1 leave nobody out


def named_parameters(model: LifeModel, part: int) -> dict[str, float]:
    names, values = (
        model.structure.distributions[part].parameter_names,
        model.values[model.structure.parts[part]].tolist(),
    )
    return {name: math.exp(value) if is_logged(name) else value for name, value in zip(names, values, strict=True)}


def describe_model(
    model: LifeModel, covariance: Array | None, time_unit: str | None, codes: Sequence[str | None] = ()
) -> Model:
    """`codes` name the parts of a model of competing modes."""
    structure = model.structure
    parts = [
        {"distribution": each.name, "parameters": named_parameters(model, i)}
        for i, each in enumerate(structure.distributions)
    ]
    components = phases = modes = None
    if structure.competing:
        modes = [Mode.model_validate(part | {"code": code}) for part, code in zip_longest(parts, codes)]
    elif structure.phased:
        starts = [0.0, *model.change_ages.tolist()]
        phases = [Phase.model_validate(part | {"start": start}) for part, start in zip(parts, starts, strict=True)]
    else:
        components = [
            Component.model_validate(part | {"share": share})
            for part, share in zip(parts, model.shares.tolist(), strict=False)
        ]
    return Model(
        time_unit=time_unit,
        components=components,
        phases=phases,
        sharpness=structure.sharpness,
        after_warranty=HazardStep(age=structure.step_age, ratio=math.exp(max(model.values[-1], -40)))
        if structure.step_age
        else None,
        covariance=None if covariance is None else covariance.tolist(),
        modes=modes,
    )


def read_model(saved: Model, fleet: Fleet, notices: Notices) -> tuple[LifeModel, Array | None]:
    """The model, taking ages in periods, and its covariance."""
    given = [name for name in ("components", "phases", "modes") if getattr(saved, name) is not None]
    if len(given) != 1:
        raise Refusal("invalid_model", "model", "Give either components or phases or modes, and only one of them.")
    if saved.sharpness is not None and saved.phases is None:
        raise Refusal("invalid_model", "model.sharpness", "It joins phases, and there are none. Leave it out.")
    parts: Sequence[LifeDistribution] = getattr(saved, given[0])
    table = f"model.{given[0]}"
    values = [value for i, part in enumerate(parts) for value in _working_values(part, f"{table}[{i}].parameters")]
    joints = _log_odds(saved.components) if saved.components else _log_starts(saved.phases) if saved.phases else []
    step, time_scale = saved.after_warranty, _time_scale(saved.time_unit, fleet.start.resolution, notices)
    structure = Structure(
        tuple(DISTRIBUTIONS[part.distribution] for part in parts),
        some_never_fail=len(joints) == len(parts),
        phased=saved.phases is not None and len(parts) > 1,
        sharpness=saved.sharpness,
        step_age=_step_age(step, fleet, time_scale, notices) if step else None,
        competing=saved.modes is not None,
    )
    vector = np.array(values + joints + ([math.log(step.ratio)] if step else []))
    return LifeModel(structure, vector, time_scale), _covariance(saved, structure.size)


def _step_age(step: HazardStep, fleet: Fleet, time_scale: float, notices: Notices) -> float:
    """The step comes of the warranty's ending, so it goes where this request's warranty ends."""
    if fleet.rules.warranty is None or math.isclose(age := fleet.rules.warranty * time_scale, step.age, rel_tol=0.01):
        return step.age
    notices.add(
        Warn.WARRANTY_STEP_MOVED,
        f"The model's rate steps at an age of {step.age:g}, where its warranty ended. That is moved to {age:.4g}, "
        "the end of this warranty.",
    )
    return age


def _working_values(part: LifeDistribution, location: str) -> list[float]:
    names = DISTRIBUTIONS[part.distribution].parameter_names
    if set(part.parameters) != set(names):
        raise Refusal("invalid_model", location, f"The parameters of {part.distribution} are {' and '.join(names)}.")
    for name in filter(is_logged, names):
        if part.parameters[name] <= 0:
            raise Refusal("invalid_model", f"{location}.{name}", "It must be greater than 0.")
    if not 1e-7 <= part.parameters.get("shape", 1) <= 1e7:
        raise Refusal("invalid_model", f"{location}.shape", "It must be between 1e-7 and 1e7.")
    return [math.log(part.parameters[name]) if is_logged(name) else part.parameters[name] for name in names]


def _log_odds(components: list[Component]) -> list[float]:
    shares = [component.share for component in components]
    remainder = 1 - sum(shares)
    if remainder < -1e-6:
        raise Refusal("invalid_model", "model.components", f"The shares sum to {sum(shares):g}. Make that 1 or less.")
    if remainder < _ROUNDING:
        remainder = shares.pop()
    return [math.log(share) - math.log(remainder) for share in shares]


def _log_starts(phases: list[Phase]) -> list[float]:
    starts = [phase.start for phase in phases]
    if starts[0] != 0 or (np.diff(starts) <= 0).any():
        raise Refusal(
            "invalid_model", "model.phases", "The first phase must start at 0, and each later one after the last."
        )
    return [math.log(start) for start in starts[1:]]


def _time_scale(time_unit: str | None, resolution: Resolution, notices: Notices) -> float:
    if time_unit is None:
        notices.add(Warn.TIME_UNIT_ASSUMED, f"The model has no time_unit, so its ages are taken to be {resolution}s.")
        return 1.0
    hours = hours_in(time_unit)
    if hours is None:
        message = f"{time_unit!r} is no length of time. Convert the model's ages to one of: {', '.join(HOURS)}."
        raise Refusal("invalid_model", "model.time_unit", message)
    return HOURS[resolution] / hours


def _covariance(saved: Model, size: int) -> Array | None:
    if saved.covariance is None:
        return None
    remedy = "Send it as it was returned, or leave it out."
    if len(saved.covariance) != size or any(len(row) != size for row in saved.covariance):
        raise Refusal("invalid_model", "model.covariance", f"This model needs {size} rows of {size} numbers. {remedy}")
    covariance = np.array(saved.covariance)
    scale = np.sqrt(np.abs(np.diag(covariance)))
    correlation = covariance / np.maximum(np.outer(scale, scale), 1e-150)
    sound = (
        scale.max() < 1e100 and np.abs(correlation).max() < 1.01 and np.allclose(correlation, correlation.T, atol=1e-4)
    )
    if not sound or np.linalg.eigvalsh(correlation)[0] < -1e-3:
        raise Refusal("invalid_model", "model.covariance", f"It is not symmetric and positive semi-definite. {remedy}")
    return covariance
