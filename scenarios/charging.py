"""How charging power falls as a pack fills."""

from scenarios.settings.stations import RefillSettings

_TAPER_STEPS = 4

Curve = list[tuple[float, float]]  # each stage's final charge, and its kW


def charging_curve(site: RefillSettings, kw: float, ready_soc: float = 1.0) -> Curve:
    """The stages from `kw` down the site's taper. One of them ends at `ready_soc`."""
    tapered = 1 - site.taper_soc
    steps = [(site.taper_soc, kw)]
    for step in range(_TAPER_STEPS if tapered else 0):
        fall = (1 - site.taper_end_share) * (step + 0.5) / _TAPER_STEPS
        end_soc = round(1 - tapered * (_TAPER_STEPS - 1 - step) / _TAPER_STEPS, 12)
        steps.append((end_soc, kw * (1 - fall)))
    ends = sorted({ready_soc, *(end_soc for end_soc, _ in steps)})
    return [(end, next(power for end_soc, power in steps if end_soc >= end)) for end in ends]
