"""Kinds of truck whose consumption comes near a published figure.

Masses and packs follow the named trucks where they are published. The other terms are
model-picked so that the formula meets the figure, and the bodies are illustrative.
"""

from typing import NamedTuple


class Preset(NamedTuple):
    standing: str  # where its consumption comes from, to follow "the preset NAME, "
    vehicle: dict[str, float]
    cargo: dict[str, float]


def _truck(*values: float) -> dict[str, float]:
    keys = (
        *("curb_kg", "payload_kg", "battery_kwh"),
        *("drag_coefficient", "frontal_area_m2", "rolling_coefficient"),
        *("auxiliary_kw", "base_kwh_per_km"),
    )
    return dict(zip(keys, values, strict=True))


def _body(length_m: float, width_m: float, height_m: float) -> dict[str, float]:
    """A body divided like the paper's, with about half of its width for boxes."""
    sizes = {"length_m": length_m, "width_m": width_m, "height_m": height_m}
    return sizes | {"box_zone_width_m": max(width_m - 1.0, 1.0)}


PRESETS = {
    "van": Preset(
        "set to owners' reports of 17.5 kWh/100 km for the Nissan e-NV200",
        _truck(1550, 700, 37, 0.35, 2.8, 0.01, 0.5, 0.05),
        _body(2.0, 1.5, 1.35),
    ),
    "light": Preset(
        "set to an operator's estimate of about 40 kWh/100 km for the JAC N55",
        _truck(3150, 2840, 107, 0.6, 5.0, 0.009, 1.5, 0.095),
        _body(4.3, 2.1, 1.95),
    ),
    "medium": Preset(
        "set to the 93 kWh/100 km that Cenex measured on 20 DAF LF Electric trucks",
        _truck(9700, 9300, 250, 0.55, 8.0, 0.007, 16.0, 0.05),
        _body(7.5, 2.5, 2.4),
    ),
    "heavy": Preset(
        "set to a press test's 110 kWh/100 km for a Volvo FH Electric of 40 t at 80 km/h",
        _truck(17_000, 23_000, 540, 0.4, 10.0, 0.0042, 4.0, 0.0),
        _body(13.6, 2.5, 2.7),
    ),
}

# What says where a truck's consumption came from, and no longer holds once that is replaced.
PROVENANCE_KEYS = (
    "vehicle.energy_source",
    *(f"vehicle.fitted.{name}" for name in ("speed_kmh", "load_kg", "temperature_c")),
)
# What a preset gives, and every other term that would change its consumption.
PRESET_KEYS = (
    *(f"vehicle.{key}" for key in PRESETS["van"].vehicle),
    *(f"cargo.{key}" for key in PRESETS["van"].cargo),
    *("vehicle.kwh_per_km", "vehicle.range_km", "vehicle.motor_factor", "vehicle.battery_factor"),
    *("vehicle.stop_go_ms2", "vehicle.heating_kw_per_c", "vehicle.cooling_kw_per_c"),
    *("vehicle.climb_factor", "vehicle.descent_factor", "vehicle.climb_m_per_km"),
    *PROVENANCE_KEYS,
)
