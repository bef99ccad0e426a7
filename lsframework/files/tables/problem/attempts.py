"""Reads an input's sheets, giving up a guess that fails, and tries each answer that it offers."""

from __future__ import annotations

import contextlib

import attrs

from lsframework.basics.errors import InputError
from lsframework.basics.question import Question
from lsframework.files.settings import ReaderSettings
from lsframework.files.tables.cells.options import AS_IT_IS, IGNORE
from lsframework.files.tables.problem import unread_sheets
from lsframework.files.tables.problem.choosing import Choice, choose
from lsframework.files.tables.problem.reader import Reader
from lsframework.files.tables.sources.offers import Offer, Offers
from lsframework.files.tables.sources.sheet import Log
from lsframework.model.problem import Problem

_TRIAL_CELLS = 300_000
"""The cells that trials of answers may read in all, which takes about a second."""


@attrs.define
class Attempt:
    """One reading of an input. Even after an error, `choice` shows how far it came."""

    offers: Offers
    settings: ReaderSettings
    choice: Choice = attrs.field(factory=Choice)
    misfits: dict[Offer, str] = attrs.field(factory=dict)

    def read(self, log: Log) -> tuple[Problem, Reader]:
        while True:
            trial = log.fork()
            try:
                found = self._read(trial)
            except InputError as error:
                if self._gives_up_a_guess(error):
                    continue
                log.adopt(trial)
                raise
            log.adopt(trial)
            return found

    def _read(self, log: Log) -> tuple[Problem, Reader]:
        self.choice = Choice()
        choice = self.choice = choose(self.offers, log, self.settings.answers, self.misfits)
        sheets = self.offers.sheets([use.offer for use in choice.uses.values()], log)
        choice.sheets = {key: sheets[use.offer] for key, use in choice.uses.items()}
        reader = Reader(choice, self.settings, log)
        problem = reader.read()
        ids = {name: {row.id for row in problem.rows(name)} for name in ("items", "resources")}
        unread_sheets.ask_about_unread(choice, ids, self.misfits, log)
        unread_sheets.ask_about_overlaps(choice, log)
        return problem, reader

    def _gives_up_a_guess(self, error: InputError) -> bool:
        """Blame a guess that an error names, or else any: the input may be sound without it."""
        guesses = [use.offer for use in self.choice.uses.values() if use.is_guess]
        causes = [fault.message for fault in error.faults] or [str(error)]
        named = ((offer, cause) for offer in guesses for cause in causes if offer.name in cause)
        if guesses:
            offer, cause = next(named, (guesses[-1], causes[0]))
            self.misfits[offer] = cause
        return bool(guesses)

    def vetted(self, questions: tuple[Question, ...]) -> tuple[Question, ...]:
        """Keep the answers that settle their questions, as far as there is time to try them."""
        sheets = (*self.choice.sheets.values(), *(offer.peek() for offer in self.choice.unread))
        cells = sum(len(row) for sheet in sheets if sheet and questions for row in sheet.rows)
        # Even an empty input takes as long to read as some hundred cells.
        trials = _TRIAL_CELLS // (cells + 1000)
        kept = []
        for question in questions:
            answers = []
            for answer in question.answers:
                certain = answer[1].endswith((IGNORE, AS_IT_IS))
                trials -= not certain
                if certain or trials < 0 or self._settles(question, answer):
                    answers.append(answer)
            kept.append(attrs.evolve(question, answers=tuple(answers)))
        return tuple(kept)

    def _settles(self, question: Question, answer: tuple[str, str]) -> bool:
        log, subject = Log.unheard(), (question.table, question.column)
        with contextlib.suppress(InputError):
            settings = attrs.evolve(self.settings, answers=(*self.settings.answers, answer))
            Attempt(self.offers, settings).read(log)
            return all((other.table, other.column) != subject for other in log.questions)
        return False
