"""The notes on a helical compression spring: what to know before it is ordered, by the spring's own names.

A `Caveat` has a name, a text, the inputs that it needs, and a function of one design's values that says when to show
it. A choice's value, such as the material, is its index. In a text, {name} stands for the machine's name of that
quantity. The `solid_ratio` is the spring's travel over that which closes its coils, and the `buckling_ratio` is 1 where
it buckles, in proportion to the seating's factor in `SEATINGS`.
"""

from objectives.components.spring.helix import MOST_BUCKLING, SEATINGS
from objectives.components.spring.steel import ALLOYS, HARD_DRAWN, HOT, MATERIALS, STAINLESS
from objectives.machine import Caveat, Needs, Values

_MOST_USUAL_TRAVEL = 1 / 1.15  # the largest usual `solid_ratio`, by Shigley's rule


def _is_nearly_solid(values: Values) -> bool:
    """Return whether the largest force, with any overload, leaves the coils less than the usual clearance."""
    overload = max(values.get("overload_force", 0.0) / (values.get("max_force") or 1.0), 1)
    return _MOST_USUAL_TRAVEL < overload * values["solid_ratio"] < 1


def stress_notes(needs: Needs, subject: str) -> tuple[Caveat, ...]:
    """Return the notes on the spring's steel and its stress. `subject` is such as "each isolation spring"."""
    return (
        Caveat(
            "hot_coiled",
            f"The fatigue safety of {subject} is an estimate for two million cycles, which take a day and a half at "
            "1000 rpm, and for bar that is ground and peened. Confirm the spring with its maker.",
            needs,
            lambda values: values["material"] == HOT,
        ),
        Caveat(
            "fatigue_range",
            f"The stress range of {subject} is above what EN 13906-1, which we have at second hand, allows for "
            "unalloyed wire. An alloy wire bears more, but we have no data for how much: the limit of 1.3 is our own. "
            "Confirm the spring with its maker.",
            needs,
            lambda values: values["fatigue_utilisation"] > 1 and MATERIALS[int(values["material"])] in ALLOYS,
        ),
        Caveat(
            "hard_drawn",
            f"Hard-drawn wire is not meant for a cyclic load, and has no fatigue curve. That of plain oil-tempered "
            f"wire is used for {subject}.",
            needs,
            lambda values: values["material"] == HARD_DRAWN and values["stress_amplitude"] > 0,
        ),
        Caveat(
            "stainless",
            f"We have no fatigue data for stainless-302. Ask the maker whether {subject} bears its cyclic load.",
            needs,
            lambda values: values["material"] == STAINLESS and values["stress_amplitude"] > 0,
        ),
        Caveat(
            "presetting",
            f"The largest stress would shorten {subject} for good, unless the maker removes the set first. "
            "Order it preset.",
            needs,
            lambda values: values["set_ratio"] > 1,
        ),
        Caveat(
            "clash_allowance",
            f"At its largest travel {subject} has less room left than the usual 15 % of that travel, so the coils of "
            "one that is made a little short may clash. A longer one is safer.",
            needs,
            _is_nearly_solid,
        ),
        Caveat(
            "solid_stress",
            f"{subject.capitalize()} must never be pressed solid, in fitting or in transport: it would stay shorter.",
            needs,
            lambda values: values["solid_stress_ratio"] > 1,
        ),
    )


def seating_notes(needs: Needs, subject: str) -> tuple[Caveat, ...]:
    """Return the notes that name the end condition on which the spring's buckling is judged."""
    needs = (*needs, "buckling_ratio")
    assumed = f"The buckling of {subject} is judged with swaying ends, as no {{seating}} is given."
    advice = f'{assumed} Between parallel, guided plates it would pass: if it sits so, give {{seating}} = "plates".'

    def plates_would_do(values: Values) -> bool:
        return MOST_BUCKLING < values["buckling_ratio"] <= MOST_BUCKLING / SEATINGS["plates"]

    def given(index: int, name: str) -> Caveat:
        text = f'The buckling of {subject} is judged for the seating "{name}". Build it so.'
        return Caveat("seating", text, (*needs, "seating"), lambda values: values["seating"] == index)

    return (
        Caveat("seating", advice, needs, lambda values: "seating" not in values and plates_would_do(values)),
        Caveat("seating", assumed, needs, lambda values: "seating" not in values and not plates_would_do(values)),
        *(given(index, name) for index, name in enumerate(SEATINGS)),
    )
