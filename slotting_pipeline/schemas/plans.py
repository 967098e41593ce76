"""The tables of one period."""

from datetime import date

from pandera.polars import Field

from slotting_pipeline.schemas.inputs import Positions
from slotting_pipeline.schemas.table import OneRow, Table

SCENARIOS = ["e1", "e2", "frequency", "routed", "current", "plan"]


class PeriodInputs(Table):
    input: str = Field(unique=True, description="An input table, or a part of the settings.")
    digest: str = Field(description="Changes with its rows.")


class PeriodDemand(Table):
    sku: str = Field(unique=True)
    status: str = Field(isin=["ordered", "new", "dormant", "inactive"], description="The first two get a position.")
    cases_per_day: float = Field(ge=0, description="Forecast for a working day.")
    visits_per_day: float = Field(ge=0, description="Loads that hold the SKU on a working day.")
    adjustment: str = Field(nullable=True, description="How its history was adjusted, and why.")


class ForecastErrors(OneRow):
    first_date: date
    last_date: date
    is_backtest: bool = Field(description="True where the planning orders were forecast from those before them.")
    error_pct: float = Field(ge=0, description="The SKUs' absolute errors in cases a day, as a share of all cases.")
    bias_pct: float = Field(description="How much more was forecast in all than was ordered.")


class AbcClassification(Table):
    sku: str = Field(unique=True)
    abc: str = Field(isin=["A", "B", "C"])
    share_before: float = Field(ge=0, le=1, description="Share of cases of all busier SKUs.")


class FloorLanes(Table):
    sku: str = Field(unique=True)
    lanes: int = Field(gt=0)


class SpacePlan(Table):
    sku: str = Field(unique=True)
    cover_days: float = Field(ge=0, description="The cover that fitted.")
    whole: int = Field(ge=0, description="Undivided locations.")
    halves: int = Field(ge=0, description="Positions of division 2.")
    thirds: int = Field(ge=0, description="Positions of division 3.")


class Zones(Table):
    scenario: str = Field(isin=SCENARIOS)
    location: str
    family: str
    subfamily: str
    division: int = Field(isin=[1, 2, 3])

    class Config:
        unique = ("scenario", "location")


class Layouts(Positions):
    scenario: str = Field(isin=SCENARIOS)

    class Config:
        unique = ("scenario", "location", "level", "sku")


class Moves(Table):
    step: int = Field(ge=1, unique=True)
    action: str = Field(
        isin=["move", "place", "remove", "divide"],
        description="`move`, `place`, `remove`, or `divide`, which changes the beams of the target's whole bay.",
    )
    sku: str = Field(nullable=True)
    from_location: str = Field(nullable=True)
    from_level: int = Field(nullable=True)
    to_location: str = Field(nullable=True, description="`STAGING` sets the stock aside, until later in the stage.")
    to_level: int = Field(nullable=True)
    division: int = Field(nullable=True, description="That of the target, after the step.")
    group: int = Field(ge=1, description="Steps that only pay back together form one.")
    forced: bool = Field(description="Whether the step must be done, whatever it saves.")
    counted: bool = Field(description="Whether the step counts toward max_moves.")
    reason: str
    km_saved: float = Field(description="The step's share of what its group saves in a period.")
    labour_minutes: float = Field(ge=0)
    payback_days: float = Field(nullable=True, description="Of the group; null if it saves nothing.")
    can_pause: bool = Field(description="After this step nothing is set aside, and no rule is broken for a time.")
    cases_that_fit: int = Field(nullable=True, description="In the target, and within the shelf life.")
    hours_saved: float = Field(
        nullable=True, description="The step's share of the labour that its group saves in a period."
    )
    stage: int = Field(
        ge=1, nullable=True, description="Picking can resume after each stage. Null in plans of formats 1 and 2."
    )
    sequence: int = Field(ge=1, description="The order of the steps. An update changes it, but never `step`.")
    done: bool = Field(description="Whether it was recorded as done when the plan was last updated.")
    printing: int = Field(ge=1, description="Rises with each update that changes the step's stage.")
    due_date: date = Field(nullable=True, description="Only a promotion's steps have one.")
    promotion: str = Field(nullable=True, description="The promotion that it serves: its SKU, dates and demand.")


class OptionMoves(Table):
    option: str = Field(description="The value of reslot.max_moves that gives this plan.")
    step: int = Field(ge=1)
    action: str = Field(isin=["move", "place", "remove", "divide"])
    sku: str = Field(nullable=True)
    from_location: str = Field(nullable=True)
    from_level: int = Field(nullable=True)
    to_location: str = Field(nullable=True)
    to_level: int = Field(nullable=True)
    division: int = Field(nullable=True)
    forced: bool
    counted: bool
    labour_minutes: float = Field(ge=0)
    stage: int = Field(ge=1)

    class Config:
        unique = ("option", "step")


class LevelChanges(Table):
    option: str = Field(nullable=True, description="Null for the plan itself.")
    stage: int = Field(ge=0, description="The change is due when this stage is done. 0 is before any step.")
    location: str
    level: int = Field(ge=1, description="The position's number within its location.")
    sku: str
    old_min_cases: float = Field(nullable=True)
    old_max_cases: float = Field(nullable=True)
    min_cases: float = Field(ge=0, nullable=True)
    max_cases: float = Field(gt=0, nullable=True)

    class Config:
        unique = ("option", "stage", "location", "level", "sku")


class Options(Table):
    option: str = Field(unique=True, description="The value of reslot.max_moves that gives this plan.")
    chosen: bool = Field(description="Whether it is the period's plan.")
    moves: int = Field(ge=0, description="Steps that count toward max_moves.")
    forced_steps: int = Field(ge=0)
    stages: int = Field(ge=0)
    crew_hours: float = Field(ge=0, description="The work of all its steps.")
    labour_hours: float = Field(ge=0, description="After its steps, on the orders of the evaluation.")
    hours_saved: float = Field(description="Against the starting layout, on the lines that both can serve.")
    saving_pct: float
    payback_days: float = Field(nullable=True, description="Calendar days; null if it has no steps or saves nothing.")
    basis: str = Field(isin=["held_out", "planning"])
    command: str = Field(description="Makes it the period's plan. Add --site as for any other command.")


class Stages(Table):
    stage: int = Field(ge=1, unique=True)
    first_step: int = Field(ge=1)
    last_step: int = Field(ge=1)
    crew_hours: float = Field(ge=0, description="The work of its own steps.")
    keeps_rules: bool = Field(description="Whether the rules hold after it, as far as they did at the start.")
    labour_hours: float = Field(
        ge=0, nullable=True, description="After it, on the orders of the evaluation. Null in an empty building."
    )
    hours_saved: float = Field(
        nullable=True, description="By all stages so far, on the lines that the starting layout can serve too."
    )


class Evaluations(Table):
    scenario: str = Field(description="The layout, by its stored name.")
    routing: str = Field(description="The site's own comes first.")
    window: str = Field(
        isin=["period", "peak_day"], description="`period`, or `peak_day` for the day with the most cases alone."
    )
    basis: str = Field(
        isin=["held_out", "planning"], description="`held_out` if the plan never saw the orders, or else `planning`."
    )
    full_pallet_m: float = Field(ge=0)
    mixed_pallet_m: float = Field(ge=0, description="All tours, also those with carts.")
    replenishment_m: float = Field(ge=0)
    total_m: float = Field(ge=0)
    tours: int = Field(ge=0)
    unslotted_lines: int = Field(ge=0)
    refills: int = Field(ge=0)
    locations_used: int = Field(ge=0)
    crush_risk: float = Field(ge=0, le=1, nullable=True, description="Share of picks put on a clearly lighter case.")
    first_date: date
    last_date: date
    working_days: int = Field(ge=1)
    hours: float = Field(ge=0, description="Driving time, unrounded.")
    operators: int = Field(ge=0, description="For the busiest day's travel, as the paper counts them.")
    cranes: int = Field(ge=0)
    monthly_cost_usd: float = Field(ge=0, description="Of whole operators and trucks.")
    monthly_hours: float = Field(ge=0, description="Driving time in a month of such days.")
    monthly_hours_cost_usd: float = Field(ge=0, description="Those hours at an operator's and a truck's hourly rate.")
    best_baseline: str = Field(nullable=True, description="Whichever of e1, e2 and frequency travels least.")
    saving_pct: float = Field(nullable=True, description="Against the best baseline, on the lines that both serve.")
    rubric_base: str = Field(nullable=True)
    rubric_score: float = Field(ge=1, le=4, nullable=True, description="By the paper's Table 6, against `rubric_base`.")
    urgent_refills: int = Field(ge=0, nullable=True, description="Pick faces that ran dry during a day.")
    reach_hours: float = Field(ge=0, nullable=True)
    labour_hours: float = Field(ge=0, nullable=True, description="All work that slotting can change.")
    monthly_labour_cost_usd: float = Field(ge=0, nullable=True, description="Of those hours, in a month of such days.")
    labour_saving_pct: float = Field(nullable=True, description="Against the baseline with the least labour.")
    compared_with: str = Field(nullable=True, description="`current`, or else the baseline with the least labour.")
    compared_m: float = Field(nullable=True, description="Travel on the lines that both layouts can serve.")
    compared_base_m: float = Field(nullable=True, description="That of the other layout, on the same lines.")
    compared_hours: float = Field(nullable=True, description="Labour on those lines.")
    compared_base_hours: float = Field(nullable=True)
    uncompared_lines: int = Field(nullable=True, description="Lines that one or both cannot serve.")
    waiting_hours: float = Field(ge=0, nullable=True, description="For another picker, at narrow aisles.")
    opening_hours: float = Field(ge=0, nullable=True, description="Opening cases, to pick pieces from them.")
    handling_hours: float = Field(ge=0, nullable=True, description="Of lines and cases. It is no part of the labour.")
    months: float = Field(gt=0, nullable=True, description="That the replayed orders stand for.")
    saved_travel_hours: float = Field(nullable=True, description="The table labour_by_cause has every cause.")
    saved_refill_hours: float = Field(nullable=True)
    saved_urgent_hours: float = Field(nullable=True)
    saved_reach_hours: float = Field(nullable=True)
    saved_waiting_hours: float = Field(nullable=True)
    saved_opening_hours: float = Field(nullable=True)
    reserve_picks: int = Field(ge=0, nullable=True, description="Picks that did not pass through a position.")
    saved_reserve_hours: float = Field(nullable=True)
    operators_needed: int = Field(ge=0, nullable=True, description="For all labour and handling of the busiest day.")

    class Config:
        unique = ("scenario", "routing", "window")


class LabourByCause(Table):
    scenario: str
    cause: str
    hours: float = Field(ge=0, description="On the orders of the evaluation, with the site's own routing.")
    saved_hours: float = Field(nullable=True, description="Against the layout that the evaluation compares it with.")

    class Config:
        unique = ("scenario", "cause")


class PolicySavings(Table):
    refill_policy: str
    from_reserve: bool
    base_hours: float = Field(ge=0, description="Of the layout that the plan is compared with, if work were done so.")
    plan_hours: float = Field(ge=0)

    class Config:
        unique = ("refill_policy", "from_reserve")


class Estimates(OneRow):
    estimated_hours_a_month: float = Field(description="Saved on the orders that the plan was made from.")
    estimated_pct: float = Field(description="Of the work that slotting can change.")


class TrackRecord(Table):
    plan_period: date = Field(unique=True, description="This period, or an earlier one.")
    estimated_hours_a_month: float
    estimated_pct: float
    found_hours_a_month: float = Field(
        nullable=True, description="Saved on its own orders, by the steps that were done."
    )
    found_pct: float = Field(nullable=True)
    steps: int = Field(ge=0)
    steps_done: int = Field(ge=0, nullable=True, description="Null where nothing tells, and all are assumed.")
    predicted_saved_pct: float = Field(
        nullable=True, description="Of the tours' time, on the days of the clock's figure."
    )
    clock_saved_pct: float = Field(nullable=True, description="The same, as the scans show it.")
    clock_low_pct: float = Field(nullable=True)
    clock_high_pct: float = Field(nullable=True, description="These two bound an interval of 95%.")
    clock_note: str = Field(nullable=True, description="Why the scans give no figure. Null without any scans.")


class Provenance(OneRow):
    product_version: str
    seed: int
    settings_json: str
    input_files_json: str = Field(description="SHA-256 of each input file.")
    period_end: date
    start_source: str = Field(description="`empty`, `current_layout`, or the start of the period whose plan it was.")
    start_sha256: str
    planned_from: date
    planned_to: date = Field(description="The day after the last planning order.")
    start_export: int = Field(nullable=True, description="The export that it started from, or the plans before it did.")
    is_live: bool = Field(description="Made before its period was over, so that a crew may hold it.")
    newest_order: date = Field(description="How far the orders reached when it was made.")
    is_amendment: bool
    start_stages: int = Field(
        ge=0, nullable=True, description="The stages that were done of the plan that it started from, if the user said."
    )
    first_revision: int = Field(nullable=True, description="Of a plan that was updated: the revision that began it.")
    last_entry: int = Field(nullable=True, description="The last entry in `progress` that its last update knew of.")


class EvaluatedInputs(OneRow):
    digest: str = Field(description="Changes with the orders, SKUs, locations and settings of the evaluation.")


class PlanFiles(Table):
    file: str = Field(unique=True)
    size_bytes: int = Field(ge=0)
    sha256: str = Field(nullable=True, description="Null for a workbook that someone has changed.")


class Notices(Table):
    step: str
    level: str = Field(isin=["note", "warning"])
    text: str
    beside_headline: bool
    topic: str = Field(nullable=True, description="The asset check that it belongs to, and after a colon its subject.")

    class Config:
        unique = ("step", "level", "text")


class Solves(Table):
    """It has no key, since a step may solve a model several times."""

    step: str
    model: str
    solver: str
    status: str
    gap: float = Field(nullable=True)
    seconds: float = Field(ge=0)


class CheckResults(Table):
    step: str
    asset: str
    name: str
    faults_json: str = Field(description="A list of texts. It is empty where the check passed.")
    is_blocking: bool = Field(description="Whether a fault stops the run.")

    class Config:
        unique = ("asset", "name")
