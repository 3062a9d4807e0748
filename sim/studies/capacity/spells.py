"""How long a run must be to meet the rare busy spells in which most waiting can happen."""

from collections.abc import Mapping
from statistics import fmean

from sim.studies.capacity.load import Load
from sim.studies.evidence.sample import Sample
from sim.studies.evidence.station_balance import WEEK_DAYS, settling_days
from sim.studies.running.runner import replication_s
from sim.world.run.job import is_random

# All are of one replication.
_LEAST_CUSTOMERS, _MOST_CUSTOMERS = 1000, 3000  # at a site
_SETTLING_TIMES = 100  # near a limit, a run has only one fresh chance of a pile-up per settling
_LEAST_SPELL_DAYS = 28  # however many customers a day has, it is only one day
_MOST_DAYS = 364
_MOST_WORK_S = 2.0  # by a formula and not by the clock, so that the answer is the same anywhere


def days_to_meet_spells(sample: Sample, loads: Mapping[str, Load]) -> int:
    """The days of a replication, in whole weeks; 0 where no luck is left to meet."""
    job = sample.job_run
    per_day = 24 * fmean(load.others_per_hour + load.trucks_per_hour for load in loads.values())
    if not per_day or not is_random(job.scenario):
        return 0
    spell_days = max(
        _MOST_DAYS
        if load.others_per_hour and job.scenario.refill_site(site).traffic.day_cv
        else _SETTLING_TIMES * settling_days(sample, site)
        for site, load in loads.items()
    )
    spell_days = min(spell_days, max(_MOST_CUSTOMERS / per_day, _LEAST_SPELL_DAYS))
    affordable_days = _MOST_WORK_S * (job.days + job.warmup_days) / replication_s(job)
    days = min(max(_LEAST_CUSTOMERS / per_day, spell_days), affordable_days, _MOST_DAYS)
    return WEEK_DAYS * round(days / WEEK_DAYS)
