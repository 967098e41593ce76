"""Answers the product's questions as a user outside a terminal does: with the commands that it prints."""

import re
import shlex

from slotting_pipeline.errors import InputError
from slotting_pipeline.journal import Journal
from slotting_pipeline.starter.flags import Flags
from slotting_pipeline.starter.site import start_site


def offered(printed):
    """Returns, for each question, the KEY=VALUE of each of its answers."""
    questions = printed.split("Answer with one of these commands:")[1:]
    commands = (re.findall(r"(?m)^    (slotting init --set .*)$", question) for question in questions)
    return [[shlex.split(command)[3] for command in own] for own in commands]


def started_with_answers(folder, today, choose):
    """`choose` picks one of a question's answers."""
    answers = []
    for _ in range(20):
        try:
            return start_site(folder, Flags(), answers, today, Journal())
        except InputError as error:
            if not error.questions or not error.questions[0].answers:
                raise
            answers = [choose(error.questions[0].answers)]
    raise AssertionError(f"The questions do not end: {answers}")
