"""The model file (docs/models.md)."""

import re
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter

import sympy as sp
from sympy import Expr, Symbol

from asymptote.errors import InputError
from asymptote.model.degrees import Degrees
from asymptote.model.links import Network
from asymptote.model.links_file import read_affinity, read_classes
from asymptote.model.model import Model
from asymptote.model.process import read_process
from asymptote.model.toml_file import TomlFile, as_list
from asymptote.parameters.assumptions import Assumptions
from asymptote.syntax.language import CONSTANTS, DEGREE, avg
from asymptote.syntax.names import canonical
from asymptote.syntax.notation import check_mathematics
from asymptote.syntax.plain import bound_in, names_in, parse_conditions, parse_formula, suggestion

_FORMULA_TABLES = ("define", "rates", "self_consistency", "observables")
_EXPONENTS = [
    f"{x}_exponent" for x in ("order", "susceptibility", "isotherm", "decay", "relaxation")
]
_KEYS = (
    "format",
    "title",
    "control",
    "field",
    "assume",
    "degrees",
    "classes",
    *_FORMULA_TABLES,
    "process",
    "notation",
)

_JSON_KEYS = ("solutions", "stable")  # they stand beside the names of a model


class _ModelReader:
    def __init__(self, document: TomlFile) -> None:
        self.document = document
        self.roles: dict[str, str] = {}
        self.meanings: dict[str, Expr] = {}
        self.written: dict[Symbol, Expr] = {}
        self.variables: dict[str, Symbol] = {}  # of integrals and sums, which [define] may use
        entries = document.table("degrees")
        is_named = bool(entries) and all(isinstance(own, dict) for own in entries.values())
        self.degree_tables = {DEGREE: ("degrees", entries)}
        if is_named:
            self.degree_tables = {
                self._degree(name): (f"degrees.{name}", own) for name, own in entries.items()
            }
        self.degree_names = {s.name: s for s in self.degree_tables}

    def _degree(self, name: str) -> Symbol:
        if name == DEGREE.name:
            return DEGREE
        symbol = self.declare(name, f"degrees.{name}", "")
        del self.meanings[symbol.name]
        return symbol

    def _bound(self, formula: Expr) -> Expr:
        """With each average binding all the degrees."""
        if DEGREE not in self.degree_tables and formula.has(DEGREE):
            raise InputError(f"there is no degree k, only {', '.join(self.degree_names)}")
        others = [s for s in self.degree_tables if s != DEGREE]
        return formula.replace(avg, lambda f, *_: avg(f, *others)) if others else formula

    def declare(self, written: str, table: str, key: str) -> Symbol:
        name = canonical(written.strip())
        if not re.fullmatch(r"[^\W\d_]\w*", name):
            raise self.document.error(f"'{written}' is not a name", table, key)
        if name in (*CONSTANTS, DEGREE.name, *_JSON_KEYS):
            raise self.document.error(f"the name '{name}' is reserved", table, key)
        if name in self.roles:
            raise self.document.error(f"'{name}' is already {self.roles[name]}", table, key)
        self.roles[name] = f"declared under [{table}]" if table else f"the {key}"
        self.meanings[name] = Symbol(name)
        return Symbol(name)

    def assumptions(self, control: Symbol, field: Symbol | None) -> Assumptions:
        document = self.document
        conditions = []
        symbols = {s.name: s for s in (control, field) if s is not None}
        for entry in as_list(document.data.get("assume", [])):
            written = document.text(entry, "", "assume")
            with document.at("", "assume", written):
                for name in names_in(written):
                    if name == DEGREE.name or (name in self.roles and name not in symbols):
                        role = self.roles.get(name, "the degree")
                        raise InputError(f"'{name}' is {role}; only parameters are assumed")
                    symbols.setdefault(name, Symbol(name))
                conditions += parse_conditions(written)
        self.meanings |= symbols
        with document.at("", "assume"):
            positive = sp.Gt(control, 0, evaluate=False)
            return Assumptions(tuple(symbols.values()), (*conditions, positive))

    def find_variables(self, texts: dict[str, dict[Symbol, str]]) -> None:
        for table, entries in texts.items():
            for name, written in entries.items():
                with self.document.at(table, name.name):
                    own = bound_in(written) - {*self.meanings, *self.degree_names, DEGREE.name}
                self.variables |= {x: Symbol(x) for x in own}

    def formulas(self, texts: dict[Symbol, str], table: str) -> dict[Symbol, Expr]:
        """Read a table. Abbreviations and observables may use each other, in any order."""
        needs = {}
        for name, written in texts.items():
            with self.document.at(table, name.name):
                needs[name] = [Symbol(n) for n in names_in(written) if Symbol(n) in texts]
        abbreviates = table in ("define", "observables")
        try:
            order = list(TopologicalSorter(needs).static_order() if abbreviates else texts)
        except CycleError as error:
            cycle = error.args[1]
            cause = "it is defined by itself: " + " needs ".join(map(str, reversed(cycle)))
            raise self.document.error(cause, table, cycle[0].name) from None
        found, variables = {}, self.variables if table == "define" else {}
        for name in order:
            with self.document.at(table, name.name):
                known = self.meanings | variables | self.degree_names
                found[name] = self._bound(parse_formula(texts[name], known))
                loose = found[name].free_symbols & set(self.variables.values())
                if loose and table != "define":
                    x = min(map(str, loose))
                    raise InputError(
                        f"an abbreviation holds {x}, outside any integral or sum over {x}"
                    )
                self.written[name] = parse_formula(texts[name])
            if abbreviates:
                self.meanings[name.name] = found[name]
        return {name: found[name] for name in texts}

    def degrees(self, parameters: set[Symbol]) -> Degrees | None:
        if "degrees" not in self.document.data:
            return None
        first, *others = (self._distribution(k, parameters) for k in self.degree_tables)
        return replace(first, others=tuple(others))

    def _distribution(self, degree: Symbol, parameters: set[Symbol]) -> Degrees:
        document, (table, entries) = self.document, self.degree_tables[degree]
        keys = ["weight", "min", "max", "integer"]
        document.allow(entries, [*keys, "affinity"] if table == "degrees" else keys, table)
        if not isinstance(integer := entries.get("integer", False), bool):
            raise document.error("write true or false, without quotes", table, "integer")
        found = {"max": sp.oo}
        for key in ("weight", "min", "max"):
            if key not in entries:
                if key != "max":
                    raise document.error(f"`{key}` is missing", table)
                continue
            written = document.text(entries[key], table, key)
            own = {degree} if key == "weight" else set()
            with document.at(table, key):
                found[key] = parse_formula(written, self.meanings | self.degree_names)
                if strangers := found[key].free_symbols - parameters - own:
                    raise InputError(f"the degrees cannot depend on {min(map(str, strangers))}")
        with document.at(table, ""):
            stated = Degrees(found["weight"], found["min"], found["max"], integer, variable=degree)
            return stated.substituted({})

    def notation(self) -> dict[str, str]:
        found = {}
        for key, value in self.document.table("notation").items():
            name, written = canonical(key), self.document.text(value, "notation", key)
            with self.document.at("notation", key):
                if name.removesuffix("_c") not in [*self.meanings, *self.degree_names, *_EXPONENTS]:
                    hint = suggestion(name, [*self.meanings, *_EXPONENTS])
                    raise InputError(f"no such name{hint}")
                found[name] = check_mathematics(written)
        return found


def parse_model(source: str, name: str = "model", place: str = "model") -> Model:
    """Read the text of a model file. `place` starts the error messages."""
    document = TomlFile(source, place)
    document.allow(document.data, _KEYS)
    if "control" not in document.data:
        raise document.error('`control` is missing; name it at the top, as in control = "lambda"')
    reader = _ModelReader(document)
    control = reader.declare(document.top_text("control"), "", "control")
    field = None
    if "field" in document.data:
        field = reader.declare(document.top_text("field"), "", "field")
    texts = {
        table: {
            reader.declare(key, table, key): document.text(value, table, key)
            for key, value in document.table(table).items()
        }
        for table in _FORMULA_TABLES
    }
    if not texts["self_consistency"]:
        raise document.error("[self_consistency] must give the order parameter and its equation")
    assumptions = reader.assumptions(control, field)
    reader.find_variables(texts)
    tables = {table: reader.formulas(texts[table], table) for table in _FORMULA_TABLES}
    for table in ("define", "rates", "self_consistency"):
        for symbol, formula in tables[table].items():
            if used := formula.free_symbols & set(texts["observables"]):
                cause = (
                    f"{min(map(str, used))} is an observable; move it to [define] to use it here"
                )
                raise document.error(cause, table, symbol.name)
    per_degree = set(reader.degree_tables)
    if any(rate.free_symbols & per_degree for rate in tables["rates"].values()):
        per_degree |= set(tables["rates"])
    for symbol, formula in tables["self_consistency"].items():
        if loose := _outside_averages(formula) & per_degree:
            cause = f"{min(map(str, loose))} depends on the degree, so it must stand inside avg(…)"
            raise document.error(cause, "self_consistency", symbol.name)
    degrees = reader.degrees(set(assumptions.symbols) - {field})
    parameters = {s.name: s for s in assumptions.symbols if s not in (control, field)}
    network: Network | None = None
    if "classes" in document.data:
        if degrees is not None:
            raise document.error("it takes the place of [degrees]; give one of them", "", "classes")
        network = read_classes(document, parameters)
        degrees = network.distribution
    elif degrees is not None and "affinity" in document.table("degrees"):
        network = read_affinity(document, parameters, degrees)
    used = [f for table in ("rates", "self_consistency") for f in tables[table].values()]
    if degrees:
        used += degrees.formulas
    for key, symbol in ("control", control), ("field", field):
        if symbol is not None and not any(f.has(symbol) for f in used):
            raise document.error(f"{symbol} appears in no equation", "", key)
    model = Model(
        name=name,
        title=document.top_text("title", name),
        control=control,
        assumptions=assumptions,
        degrees=degrees,
        self_consistency=tables["self_consistency"],
        rates=tables["rates"],
        definitions=tables["define"],
        observables=tables["observables"],
        notation=reader.notation(),
        network=network,
        written=reader.written,
        process=read_process(document, reader.meanings, assumptions.symbols),
    ).narrow()
    with document.at("", "field"):
        return model.at_zero_field(field)


def _outside_averages(formula: Expr) -> set[Symbol]:
    return formula.xreplace({mean: sp.Dummy() for mean in formula.atoms(avg)}).free_symbols
