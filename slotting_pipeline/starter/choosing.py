"""Chooses the columns of any table, by their headers, their values and the site's other files."""

import re
from collections.abc import Mapping
from functools import cache, cached_property
from math import prod

import polars as pl

from slotting_pipeline.errors import Answer, InputError, Question
from slotting_pipeline.intake.forms import spellings
from slotting_pipeline.intake.meanings.columns import HINT, NAME, NAME_IN_A_PATH, ORDERS, Chosen, mapped_places
from slotting_pipeline.starter import evidence
from slotting_pipeline.starter.list_roles import LAYOUT_ROLES, LOCATION_ROLES, SKU_ROLES
from slotting_pipeline.starter.order_roles import ORDER_ROLES, UNLIKELY
from slotting_pipeline.starter.role import Candidate, Role
from slotting_pipeline.starter.samples import Sample

ROLES = {"orders": ORDER_ROLES, "skus": SKU_ROLES, "locations": LOCATION_ROLES, "current_layout": LAYOUT_ROLES}
BY_VALUES_ALONE = 0.15
"""What a header that says nothing counts for."""
LEAST_SCORE = 0.1
"""Under this the evidence is weak, and the user is asked."""
ABSENT = 0.04
"""The score of a reading in which the file has no such column."""
AS_LIKELY = 0.85
AS_LIKELY_BY_VALUES = 0.6
_MOST_CANDIDATES = 5
_MOST_ANSWERS = 8
Places = tuple[int, ...]
"""Of one column, of several that are joined, or of none."""
Reading = dict[str, Places]


class Chooser:
    """`found` has the columns that are sure, and `questions` one question for each of the others."""

    def __init__(
        self, sample: Sample, chosen: Chosen, elsewhere: Mapping[str, list[pl.Series]], skipped: set[str]
    ) -> None:
        """`elsewhere` has, by role, the columns of other files that could hold the same codes."""
        self._sample = sample
        self._table = table = sample.table
        self._elsewhere = elsewhere
        self._is_a_list = table is not ORDERS
        self._roles = {role.name: role for role in ROLES[table.name] if role.name not in skipped}
        self._required = [name for name in self._roles if name in table.required]
        self._agreement = cache(self._uncached_agreement)
        self._own_score = cache(self._uncached_own_score)
        self._score = cache(self._uncached_score)
        self.found: Reading = {name: tuple(mapped_places(name, sample.header, chosen)) for name in chosen}
        claimed = {own[0] for own in self.found.values() if len(own) == 1}
        self._free = [at for at, column in enumerate(sample.columns) if column.texts.count() and at not in claimed]
        self._known = {name: own for name, own in table.candidates(sample.header, chosen).items() if name not in chosen}
        self._fixed = self.found | {name: own for name in self._required if (own := self._taken_at_its_word(name))}
        self.questions: list[Question] = []
        self._choose_required()
        if not self.questions:
            self._choose_others()

    def is_guessed(self, name: str) -> bool:
        return bool(self._roles[name].meaning and self.found[name]) and not self._is_named(name, self.found[name])

    def other_readings(self, name: str) -> list[str]:
        """Returns the headers of the columns that could have the role too, and that differ from the chosen one."""
        others = (own for own in self._candidates(name, self.found) if own)
        return [self._sample.header[own[0]] for own in others if not self._give_one_plan(name, self.found[name], own)]

    def _taken_at_its_word(self, name: str) -> Places:
        """A list's one known header stands, unless its values or the other files speak against it."""
        known = self._known.get(name, [])
        role = self._roles[name]
        if not self._is_a_list or len(known) != 1 or not (known[0] in self._free or role.may_be_blank):
            return ()
        agrees = all(2 * self._agreement(name, known[0]) >= self._agreement(name, place) for place in self._free)
        return tuple(known) * (agrees and role.fit(self._candidate(name, known[0], {})) > 0)

    def _choose_required(self) -> None:
        best = self._readings[0][1]
        for name in self._required:
            is_sure = name in self._fixed or self._score_in(name, best) >= LEAST_SCORE
            rivals = self._rivals(name) if is_sure and name not in self._fixed else []
            if rivals:
                headers = ", ".join(repr(self._sample.header[own[0]]) for own in (best[name], *rivals))
                further = [] if self._is_named(name, best[name]) else self._offers(name)
                self._ask(name, f"{headers} could each be {self._roles[name].meaning}", [best[name], *rivals, *further])
            elif is_sure:
                self.found[name] = best[name]
            elif (offers := self._offers(name)) or name not in ("date", "cases"):
                self._ask(name, f"no column is clearly {self._roles[name].meaning}", offers)
            else:
                self.found[name] = ()

    def _choose_others(self) -> None:
        taken = {own[0] for own in self.found.values() if len(own) == 1}
        self.found |= {
            name: tuple(own) for name, own in self._known.items() if name not in self.found and not taken & {*own}
        }
        # One column may prove another, as x does the aisle, so all are tried twice.
        for name in [*self._roles] * 2:
            if name in self.found or self.questions:
                continue
            taken = {place for own in self.found.values() for place in own}
            scores: dict[Places, float] = {
                (at,): self._score_in(name, self.found | {name: (at,)}) for at in self._free if at not in taken
            }
            least = max(LEAST_SCORE, AS_LIKELY * max(scores.values(), default=0))
            likely = sorted((own for own in scores if scores[own] >= least), key=lambda own: -scores[own])
            if self._roles[name].meaning and not all(self._give_one_plan(name, likely[0], own) for own in likely):
                self._ask(name, f"several columns could be {self._roles[name].meaning}", likely)
            elif likely:
                self.found[name] = likely[0]

    @cached_property
    def _readings(self) -> list[tuple[float, Reading]]:
        """Of the required roles together. Each comes with the product of its scores, and the best first."""
        readings: list[Reading] = [{}]
        for name in self._required:
            readings = [
                reading | {name: own}
                for reading in readings
                for own in self._candidates(name, reading)
                if len(own) != 1 or own not in reading.values() or name in self._fixed
            ]
        scored = [(prod(self._score_in(name, reading) for name in reading), reading) for reading in readings]
        return sorted(scored, key=lambda pair: -round(pair[0], 12))

    def _candidates(self, name: str, given: Reading) -> list[Places]:
        if name in self._fixed:
            return [self._fixed[name]]
        free = [(place,) for place in self._free if (place,) not in self._fixed.values()]
        scores = {own: self._score_in(name, given | {name: own}) for own in free}
        ranked = sorted((own for own in scores if scores[own] > ABSENT), key=lambda own: -scores[own])
        return [*ranked[:_MOST_CANDIDATES], ()]

    def _score_in(self, name: str, reading: Reading) -> float:
        if name in self._fixed:
            return 1
        helpers = tuple((helper, reading[helper]) for helper in self._roles[name].helpers if reading.get(helper))
        return self._score(name, reading[name][0], helpers) if reading[name] else ABSENT

    def _uncached_score(self, name: str, place: int, helpers: tuple[tuple[str, Places], ...]) -> float:
        role = self._roles[name]
        candidate = self._candidate(name, place, dict(helpers))
        score = self._own_score(name, place)
        score *= role.fit(candidate) if score else 0
        # The reader takes a known header without asking, so its values only rank it.
        is_known = name in self._required and not self._is_a_list and candidate.header_score >= NAME_IN_A_PATH
        if score < LEAST_SCORE and (is_known or role.proof(candidate)):
            return LEAST_SCORE
        return round(score, 9)

    def _uncached_own_score(self, name: str, place: int) -> float:
        """What the header, the other files and the column's own values say, without the file's other roles."""
        candidate = self._candidate(name, place, {})
        prior = self._prior(name, place)
        if self._elsewhere.get(name) and (prior > 0 or self._is_a_list):
            # Some systems call a list's code "Name", and the warehouse "Location".
            prior = max(prior, HINT * candidate.agreement**2) * (0.5 + candidate.agreement)
        filled = 0.8 + 0.2 * candidate.texts.count() / len(candidate.texts)
        return prior * self._roles[name].shape(candidate) * filled if prior > 0 else 0

    def _prior(self, name: str, place: int) -> float:
        column = self._sample.columns[place]
        score = self._header_score(name, place)
        if name not in self._required or not 0 <= score < HINT:
            return max(score, 0)
        if re.fullmatch(r"(unnamed.*|index|row)?", column.header, re.IGNORECASE):
            return 0
        if name == "sku" and self._has_a_description(place):
            return HINT
        # A short word means other things in other languages, so among the required roles the best reading decides.
        is_something_else = column.is_about("harmless", "warehouse", "variant") or any(
            self._header_score(other, place) >= (NAME_IN_A_PATH if other in self._required else HINT)
            for other in self._roles
            if other != name
        )
        # Only a date is so plain in its values that they outweigh its header.
        return score / 2 if is_something_else and name != "date" else score or BY_VALUES_ALONE

    def _has_a_description(self, place: int) -> bool:
        """Returns whether phrases go with it, under a header that speaks of products."""
        return not self._is_a_list and any(
            max(self._header_score("sku", at), self._header_score("description", at)) >= HINT
            and evidence.go_together(other.texts, self._sample.columns[place].texts) > 0.92
            and evidence.share(other.texts, evidence.is_phrase) >= 0.5
            for at, other in enumerate(self._sample.columns)
            if at != place and other.texts.n_unique() < len(other.texts)
        )

    def _is_named(self, name: str, places: Places) -> bool:
        return any(self._header_score(name, place) >= HINT for place in places)

    def _header_score(self, name: str, place: int) -> float:
        return self._table.header_score(name, self._sample.header[place])

    def _uncached_agreement(self, name: str, place: int) -> float:
        pairs = [(self._sample.columns[place].texts, codes) for codes in self._elsewhere.get(name, [])]
        # A list may hold far more than the other file names.
        pairs += [(codes, texts) for texts, codes in pairs if self._is_a_list]
        return max((evidence.agreement(*pair) for pair in pairs), default=0)

    def _candidate(self, name: str, place: int, reading: Reading) -> Candidate:
        helpers = {other: self._values(own) for other, own in reading.items() if own and other != name}
        column = self._sample.columns[place]
        return Candidate(self._sample, column, self._header_score(name, place), self._agreement(name, place), helpers)

    def _values(self, places: Places) -> pl.Series:
        texts = self._sample.columns[places[0]].texts if len(places) == 1 else self._sample.joined(places)
        return texts if self._is_a_list else texts.forward_fill()

    def _rivals(self, name: str) -> list[Places]:
        best_score, best = self._readings[0]
        (place,) = best[name]
        has_a_header = self._header_score(name, place) > 0 or self._prior(name, place) >= HINT
        least = best_score * (AS_LIKELY if has_a_header or self._is_a_list else AS_LIKELY_BY_VALUES)
        others = [reading[name] for score, reading in self._readings if score >= least and reading[name]]
        if self._header_score(name, place) < HINT and not self._is_a_list:
            # Values alone do not overrule a header that the reader knows.
            others += [(at,) for at in self._free if self._header_score(name, at) >= NAME]
        if self._agreement(name, place) >= evidence.SURE_AGREEMENT:
            # A column that the other files know nothing of is no rival to one that they agree with.
            others = [own for own in others if self._agreement(name, own[0]) > 0.2]
        return [own for own in dict.fromkeys(others) if not self._give_one_plan(name, best[name], own)]

    def _give_one_plan(self, name: str, first: Places, second: Places) -> bool:
        if first == second:
            return True
        pairs = pl.DataFrame({"a": self._sample.grid.texts(first[:1]), "b": self._sample.grid.texts(second[:1])})
        pairs = (pairs.fill_null(strategy="forward") if name in ("date", "order_id") else pairs).unique()
        if name in ("order_id", "aisle", "tour_id") or (name == "sku" and not self._is_a_list):
            return pairs["a"].n_unique() == pairs["b"].n_unique() == pairs.height
        read = (lambda text: spellings.parse_date(text, "dmy") or text[:10]) if name == "date" else evidence.number_in
        return all(a == b or (a and b and read(a) is not None and read(a) == read(b)) for a, b in pairs.rows())

    def _offers(self, name: str) -> list[Places]:
        """Returns the columns whose values could be right, the likeliest first."""
        role = self._roles[name]
        best = self._readings[0][1]
        sure = {
            other: own for other, own in best.items() if other != name and self._score_in(other, best) >= LEAST_SCORE
        }
        # The user may know better than a guess.
        taken = [own for other, own in sure.items() if other in self._fixed or self._is_named(other, own)]
        fits: dict[Places, float] = {}
        for place in self._free:
            candidate = self._candidate(name, place, sure)
            if (place,) in taken or _is_money(candidate):
                continue
            shape = role.shape(candidate)
            if shape >= UNLIKELY or (shape and candidate.is_named):
                fit = shape * (role.stand_in or role.fit)(candidate)
                # A word may mislead, so a column that is named as something else is offered if its values fit well.
                if fit > (0 if role.stand_in or self._prior(name, place) else 0.5):
                    fits[(place,)] = fit + candidate.is_named + candidate.agreement
        return sorted(fits, key=lambda own: (own in sure.values(), -fits[own]))

    def _ask(self, name: str, doubt: str, choices: list[Places]) -> None:
        role = self._roles[name]
        answers = column_answers(self._sample, name, list(dict.fromkeys(choices))[:_MOST_ANSWERS], role.without)
        if not answers:
            taken = {self._sample.header[place] for own in self._fixed.values() for place in own}
            answers = [answer for answer in possible_columns(self._sample, name) if answer.value not in taken]
        if not answers:
            raise InputError(f"{self._sample.file}: no column with a header can be {role.meaning}. Export it with one.")
        self.questions.append(Question(f"{self._sample.file}: {doubt}. Which is it?", answers))


def _is_money(candidate: Candidate) -> bool:
    """Returns whether it holds prices or amounts, under a header that speaks against the role."""
    return candidate.header_score < 0 and candidate.column.is_about("money") and evidence.are_numbers(candidate.texts)


def column_answers(sample: Sample, name: str, choices: list[Places], without: str) -> list[Answer]:
    section = f"input.columns.{sample.table.name}"
    answers = [
        Answer(sample.examples(places), section, name, headers[0] if len(headers) == 1 else headers)
        for places in choices
        if all(headers := [sample.header[place] for place in places])
    ]
    return answers + [Answer(without, section, name, "")] * bool(without)


def possible_columns(sample: Sample, name: str) -> list[Answer]:
    """Returns every column whose own values could have the role, for a user who knows better than `init`."""
    role = next((role for role in ROLES.get(sample.table.name, []) if role.name == name), Role(name))
    shape = role.shape if name in sample.table.required else Role(name).shape
    choices: list[Places] = [
        (place,)
        for place, column in enumerate(sample.columns)
        if column.texts.count() and shape(Candidate(sample, column, HINT, 0, {}))
    ]
    return column_answers(sample, name, choices, role.without)
