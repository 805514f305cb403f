"""The comments that steer what follows: `% asymptote: assume …`, `model …` and `define …`."""

import re
from dataclasses import replace

import sympy as sp
from sympy import Symbol

from asymptote.claims.audit import Request
from asymptote.claims.manuscript import synonyms
from asymptote.claims.manuscript.author_notation import AuthorNotation
from asymptote.claims.manuscript.definitions import is_new, meaning_of, with_definition, without
from asymptote.claims.manuscript.prose import Prose
from asymptote.claims.setting import Setting
from asymptote.errors import InputError
from asymptote.model.library import is_file, load_model
from asymptote.parameters.assumptions import as_texts
from asymptote.syntax.latex.documents.chains import cause
from asymptote.syntax.latex.documents.parts import Directive
from asymptote.syntax.latex.macros import Macros
from asymptote.syntax.latex.reader import read_claim
from asymptote.syntax.latex.source import fault
from asymptote.syntax.names import canonical
from asymptote.syntax.plain import names_in, suggestion
from asymptote.syntax.text_printer import text

_VERBS = ["assume", "model", "define", "skip"]


class Directives:
    def __init__(self, request: Request, prose: Prose) -> None:
        self.request, self.model = request, request.model
        self.assumed: list[str] = []
        self.notation = AuthorNotation(self._opened(), prose)

    def _around(self) -> Setting:
        """What the command line gives goes to every model that has its names."""
        request, known = self.request, set(self.model.names)
        is_first = self.model is request.model
        values = {n: x for n, x in request.values.items() if is_first or canonical(str(n)) in known}
        given = [c for c in as_texts(request.assume) if is_first or set(names_in(c)) <= known]
        return Setting.around(self.model, values, [*given, *self.assumed], request.small)

    def _opened(self) -> Setting:
        """δ, β and τ may be anything in a manuscript, until the text says what they are."""
        setting = self._around()
        for name in synonyms.ON_OFFER & setting.vocabulary.provisional:
            setting = without(setting, name)
        cutoffs = (synonyms.CUTOFFS | {synonyms.SIZE.name}) - set(setting.model.names)
        return setting.with_vocabulary(is_open=True, cutoffs=cutoffs)

    def assume(self, written: str, macros: Macros) -> None:
        """It replaces the earlier conditions on the same parameters; with none, all of them."""
        setting = self.notation.setting
        if re.search(r"[\\$]", written):
            formula = rf"0 = 0 \text{{ for }} {written.replace('$', '')}"
            (statement,) = read_claim(formula, setting.vocabulary, "", macros)
            written = ", ".join(map(text, statement.first_branch.conditions))
        is_empty = written.lower() in ("", "nothing", "none")
        new = [] if is_empty else re.split(r"[,;](?![^()]*\))|\band\b", written)
        own = {name for condition in new for name in names_in(condition)}
        for name in own & set(self.notation.defined_in):
            meaning = setting.meanings.get(Symbol(name), Symbol(name))
            new = [re.sub(rf"\b{name}\b", f"({text(meaning)})", condition) for condition in new]
            own |= set(map(str, meaning.free_symbols))
        self.assumed = [*(c for c in self.assumed if new and own.isdisjoint(names_in(c))), *new]
        fresh = self._around()
        model, unit = fresh.model, setting.unit_of_rate
        if unit is not None and unit not in model.assumptions.symbols:
            model = model.with_parameters([unit], sp.Gt(unit, 0))
        setting = setting.with_model(model).with_vocabulary(degrees=fresh.vocabulary.degrees)
        parameters = {s.name: s for s in model.assumptions.symbols}
        self.notation.setting = synonyms.with_names(setting, parameters)

    def change_model(self, name: str) -> None:
        """The definitions that hold nothing of the old model's own are kept."""
        assert self.request.manuscript is not None
        beside, old = self.request.manuscript.parent / name, self.notation
        self.model, self.assumed = load_model(beside if is_file(beside) else name), []
        self.notation = new = AuthorNotation(self._opened(), old.prose)
        own = {*old.setting.quantities, *old.setting.near_threshold, *old.setting.model.parameters}
        for known, place in old.defined_in.items():
            if known in old.scoped:
                continue
            function, head = old.setting.vocabulary.functions.get(known), Symbol(known)
            value = old.setting.meanings.get(head, old.setting.vocabulary.names.get(known))
            if function is not None:
                head, value = sp.Function(known)(*function.variables), function.expr
            if value is not None and not value.free_symbols & own and is_new(new.setting, head):
                new.setting = with_definition(new.setting, head, value)
                new.defined_in[known] = place

    def define(self, written: str, macros: Macros) -> None:
        """With a single name on its right, it gives that name another spelling."""
        notation, name = self.notation, re.split(r"[=:(≡]", written)[0].strip().lstrip("$\\")
        if name in notation.defined_in:
            notation.forget(name)
        vocabulary = replace(notation.setting.vocabulary, defining=True)
        for statement in read_claim(written.replace("$", ""), vocabulary, "definition", macros):
            if not statement.first_branch.defines:
                raise InputError(f"'{statement.source}' must start with a new name and =")
            head, value = (side.expr for side in statement.first_branch.sides[:2])
            strange = {s.name for s in value.free_symbols - set(head.args)} - set(vocabulary.names)
            if strange and head.is_Symbol:
                raise InputError(f"'{min(strange)}' is not declared")
            notation.doubted.discard(head.name)
            if value.is_Symbol and head.is_Symbol:
                notation.setting = synonyms.with_names(notation.setting, {head.name: value})
            else:
                value = meaning_of(notation.setting, head, value)
                notation.setting = with_definition(notation.setting, head, value)

    def follow(self, directive: Directive) -> None:
        verb, argument = directive.verb, directive.argument
        try:
            if verb == "assume":
                self.assume(argument, directive.macros)
            elif verb == "model":
                self.change_model(argument)
            elif verb == "define":
                self.define(argument, directive.macros)
            elif verb != "skip":
                hint = suggestion(verb, _VERBS) or f"; there are {', '.join(_VERBS)}"
                raise InputError(f"'{verb}' is no instruction{hint}")
        except InputError as error:
            raise fault(directive.at, cause(error)) from None
