"""The models that validate a scenario file."""

from typing import Annotated, Any, Final, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    field_validator,
    model_validator,
)

from exchange.core.rulebook import EDITIONS
from exchange.inputs import values
from exchange.inputs.problems import KeyedError, Table
from exchange.operations.actions import trading
from exchange.scenarios import actions, checks, faults, market_checks, operations
from exchange.scenarios.actions import Action
from exchange.scenarios.fields import Price, Sentence, Word, listed
from exchange.scenarios.messages import Message
from exchange.scenarios.operations import on_symbol
from exchange.scenarios.protocols import GROUPS, Protocols, expand
from exchange.settings import Settings

_NOT_HERE: Final = "is chosen by the scenario runner; remove it"
_Edition = Annotated[str, values.one_of(EDITIONS)]
_Refuser = Annotated[str, values.one_of((*GROUPS, *EDITIONS))]


class Step(Table):
    """One step: at most one action, and what is expected after it. Each kind is a field here."""

    note: Sentence = ""
    port: Word | None = None
    symbol: values.Symbol | None = None

    away: actions.Away | None = None
    enter: actions.Enter | None = None
    cancel: actions.Cancel | None = None
    replace: actions.Replace | None = None
    modify: actions.Modify | None = None
    trade_now: actions.TradeNow | None = None
    clock: actions.Clock | None = None
    disconnect: actions.Disconnect | None = None
    connect: actions.Connect | None = None
    halt: Annotated[Action, on_symbol(trading.Halt, "SYMBOL [CODE], as in ZVZZT T1")] | None = None
    resume: operations.Resume | None = None
    pause: operations.Pause | None = None
    reference_price: operations.ReferencePrice | None = None
    short_sale_test: operations.ShortSaleTest | None = None
    corporate_action: operations.CorporateAction | None = None
    ipo: operations.Ipo | None = None
    release_ipo: operations.ReleaseIpo | None = None
    postpone_ipo: Annotated[Action, on_symbol(trading.IpoPostponement, "SYMBOL")] | None = None
    shock: operations.Shock | None = None
    circuit_breaker: operations.CircuitBreaker | None = None
    trip_kill_switch: operations.TripKillSwitch | None = None
    lift_kill_switch: operations.LiftKillSwitch | None = None
    break_: operations.Break | None = Field(None, alias="break")
    fault: faults.Inject | None = None
    clear_faults: faults.ClearFaults | None = None
    other_party: operations.OtherParty | None = None
    fill: operations.Fill | None = None
    supervisory_cancel: operations.SupervisoryCancel | None = None

    refused_on: Annotated[tuple[_Refuser, ...], listed(), AfterValidator(expand)] = ()
    messages: Annotated[tuple[Message, ...], listed("nothing")] | None = None
    book: checks.WholeBook | None = None
    nbbo: checks.Nbbo | None = None
    history: checks.Histories | None = None
    away_book: market_checks.AwayBook | None = None
    bands: market_checks.Bands | None = None
    market: market_checks.Market | None = None

    def all_actions(self) -> dict[str, Action]:
        return {key.rstrip("_"): value for key, value in self if isinstance(value, Action)}

    def all_checks(self) -> dict[str, checks.Check]:
        return {key: value for key, value in self if isinstance(value, checks.Check)}

    @property
    def takes_any_messages(self) -> bool:
        return self.messages is None and "messages" in self.model_fields_set

    @field_validator("messages", mode="before")
    @classmethod
    def _read_any(cls, value: object) -> object:
        return None if str(value).lower() == "any" else value

    @model_validator(mode="after")
    def _check(self) -> Self:
        found = self.all_actions()
        if len(found) > 1:
            first, second, *_ = found
            raise KeyedError((second,), f'this step already has "{first}"; begin another with "-"')
        if not (found or self.all_checks() or self.note or self.messages is not None):
            raise ValueError("does nothing and expects nothing; complete it or remove it")
        if self.refused_on and not any(action.reply for action in found.values()):
            raise KeyedError(("refused_on",), "only what a client sends can be refused; remove it")
        return self


class _PassedOn(BaseModel):
    """A table whose unknown keys are passed on, to be checked as those of a settings file."""

    model_config = ConfigDict(frozen=True, extra="allow")

    def refuse(self, *keys: str) -> Self:
        for key in self.model_extra or ():
            if key in keys:
                raise KeyedError((key,), _NOT_HERE)
        return self


def _short_for(key: str) -> BeforeValidator:
    return BeforeValidator(lambda value: value if isinstance(value, dict) else {key: value})


class Port(_PassedOn):
    protocol: Protocols

    @model_validator(mode="after")
    def _check(self) -> Self:
        return self.refuse("name", "port")


class Security(_PassedOn):
    symbol: values.Symbol
    previous_close: Price | None = None


class ScenarioSettings(_PassedOn):
    rulebook: Annotated[tuple[_Edition, ...], Field(min_length=1), listed()] = (
        Settings.model_fields["rulebook"].default,
    )
    symbols: Annotated[
        tuple[Annotated[Security, _short_for("symbol")], ...], Field(min_length=1), listed()
    ] = (Security(symbol="ZVZZT"),)
    clock: dict[str, Any] = {}
    venues: Annotated[tuple[Annotated[dict[str, Any], _short_for("mic")], ...], listed()] | None = (
        None
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if "speed" in self.clock:
            raise KeyedError(("clock", "speed"), 'the clock moves only in "clock" steps; remove it')
        return self.refuse("host", "control", "log", "ports", "itch")


class Scenario(Table):
    title: Annotated[Sentence, Field(min_length=1)]
    settings: ScenarioSettings = ScenarioSettings()
    mirror: values.Price | None = None
    ports: Annotated[
        dict[str, Annotated[Port, _short_for("protocol")]], Field(min_length=1, max_length=100)
    ]
    steps: Annotated[tuple[Step, ...], Field(min_length=1)]
