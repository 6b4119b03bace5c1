"""What to know before a coil spring is ordered."""

from collections.abc import Callable

from objectives.components.spring.helix import MOST_BUCKLING, SEATINGS
from objectives.components.spring.steel import ALLOYS, HARD_DRAWN, HOT, MATERIALS, STAINLESS
from objectives.machine import Caveat, Needs, Values

_MOST_USUAL_TRAVEL = 1 / 1.15  # of that which closes the coils, by Shigley's rule


def caveats(prefix: str, needs: Needs, subject: str) -> tuple[Caveat, ...]:
    """The notes on its material and its stress. `subject` is such as "each isolation spring"."""

    def note(name: str, text: str, when: Callable[[Callable[[str], float]], bool]) -> Caveat:
        return Caveat(prefix + name, text, needs, lambda values: when(lambda own: values.get(prefix + own, 0.0)))

    def is_nearly_solid(of: Callable[[str], float]) -> bool:
        overload = max(of("overload_force") / (of("max_force") or 1.0), 1)
        return _MOST_USUAL_TRAVEL < overload * of("solid_ratio") < 1

    return (
        note(
            "hot_coiled",
            f"The fatigue safety of {subject} is an estimate for two million cycles, which take a day and a half at "
            "1000 rpm, and for bar that is ground and peened. Confirm the spring with its maker.",
            lambda of: of("material") == HOT,
        ),
        note(
            "fatigue_range",
            f"The stress range of {subject} is above what EN 13906-1, which we have at second hand, allows for "
            "unalloyed wire. An alloy wire bears more, but we have no data for how much: the limit of 1.3 is our own. "
            "Confirm the spring with its maker.",
            lambda of: MATERIALS[int(of("material"))] in ALLOYS and of("fatigue_utilisation") > 1,
        ),
        note(
            "hard_drawn",
            f"Hard-drawn wire is not meant for a cyclic load, and has no fatigue curve. That of plain oil-tempered "
            f"wire is used for {subject}.",
            lambda of: of("material") == HARD_DRAWN and of("stress_amplitude") > 0,
        ),
        note(
            "stainless",
            f"We have no fatigue data for stainless-302. Ask the maker whether {subject} bears its cyclic load.",
            lambda of: of("material") == STAINLESS and of("stress_amplitude") > 0,
        ),
        note(
            "presetting",
            f"The largest stress would shorten {subject} for good, unless the maker removes the set first. "
            "Order it preset.",
            lambda of: of("set_ratio") > 1,
        ),
        note(
            "clash_allowance",
            f"At its largest travel {subject} has less room left than the usual 15 % of that travel, so the coils of "
            "one that is made a little short may clash. A longer one is safer.",
            is_nearly_solid,
        ),
        note(
            "solid_stress",
            f"{subject.capitalize()} must never be pressed solid, in fitting or in transport: it would stay shorter.",
            lambda of: of("solid_stress_ratio") > 1,
        ),
    )


def seating_caveats(prefix: str, needs: Needs, subject: str) -> tuple[Caveat, ...]:
    """The notes that name the seating on which its buckling is judged."""
    seating, ratio = prefix + "seating", prefix + "buckling_ratio"
    assumed = f"The buckling of {subject} is judged with swaying ends, as no {seating} is given."

    def plates_would_do(values: Values) -> bool:
        return MOST_BUCKLING < values[ratio] <= MOST_BUCKLING / SEATINGS["plates"]

    def given(index: int, name: str) -> Caveat:
        text = f'The buckling of {subject} is judged for the seating "{name}". Build it so.'
        return Caveat(seating, text, (*needs, ratio, seating), lambda values: values[seating] == index)

    return (
        Caveat(
            seating,
            f'{assumed} Between parallel, guided plates it would pass: if it sits so, give {seating} = "plates".',
            (*needs, ratio),
            lambda values: seating not in values and plates_would_do(values),
        ),
        Caveat(seating, assumed, (*needs, ratio), lambda values: seating not in values and not plates_would_do(values)),
        *(given(index, name) for index, name in enumerate(SEATINGS)),
    )
