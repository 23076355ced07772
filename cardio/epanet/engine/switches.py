"""Opens and closes links of every kind, and keeps their controls and rules from reopening them."""

from collections.abc import Container, Iterator, Sequence
from dataclasses import replace
from functools import cached_property

from cardio.epanet.engine.describe import trigger_codes
from cardio.epanet.engine.description import Description, LinkKind, LinkState, SimpleControl
from cardio.epanet.engine.project import ToolkitProject
from cardio.epanet.engine.toolkit import EN
from cardio.epanet.rows import number as parse_number
from cardio.epanet.rows import rule_actions
from cardio.network.graph import Floats

# "then" or "else", the numbers of the rule and of the action in it, and its status and setting.
_RuleAction = tuple[str, int, int, int, float]
_UNSET = (LinkKind.PIPE, LinkKind.GPV)  # their "settings" are a roughness and a curve

# The toolkit's statuses of a link: shut by the hydraulics, closed, and a valve at its setting.
_STALLED, _CLOSED, _ACTIVE = 1, 2, 4

Positions = dict[int, tuple[bool, float | None]]
"""By controlled link: whether it is switched on, and any speed or setting that it then obeys."""


class Switches:
    """The links' initial states, and the set of those that are `held` as they are."""

    def __init__(self, project: ToolkitProject, network: Description) -> None:
        self._call = project.call
        self._rows = project.rows
        self._network = network
        self._chosen: dict[int, bool] = {}
        self._speed_patterns = {
            pump.link: self._call("getlinkvalue", pump.link + 1, EN.LINKPATTERN)
            for pump in network.pumps
        }
        self.held: set[int] = set()
        self._controls = dict(enumerate(network.controls, 1))
        self._powered = {pump.link for pump in network.pumps if pump.power}
        self._movable = [
            link
            for link in sorted({*network.controlled.nonzero()[0].tolist(), *self._powered})
            if network.link_kinds[link] is not LinkKind.CHECK_VALVE_PIPE
        ]

    def set_open(self, link: int, is_open: bool) -> None:
        self._chosen[link] = is_open
        if link not in self.held:
            self._start(link, is_open)

    def hold_closed(self, link: int) -> None:
        self.held.add(link)
        self._start(link, False)
        if link in self._speed_patterns:
            self._call("setlinkvalue", link + 1, EN.LINKPATTERN, 0)
        for number, _ in self._controls_of(link):
            self._silence(number)
        for branch, rule, action, _, _ in self._rule_actions.get(link, ()):
            self._call(f"set{branch}action", rule, action, link + 1, EN.R_IS_CLOSED, EN.MISSING)

    def release(self, link: int) -> None:
        if link not in self.held:
            return
        self.held.remove(link)
        open_in_file = self._network.initial_states[link] != LinkState.CLOSED
        self._start(link, self._chosen.get(link, open_in_file))
        if link in self._speed_patterns:
            self._call("setlinkvalue", link + 1, EN.LINKPATTERN, self._speed_patterns[link])
        for number, control in self._controls_of(link):
            self._restore_control(number, control)
        for branch, rule, action, status, setting in self._rule_actions.get(link, ()):
            self._call(f"set{branch}action", rule, action, link + 1, status, setting)

    def set_levels(self, link: int, levels: Sequence[float]) -> None:
        """Move the levels of a link's controls, and then of the last premise of its rules."""
        left = iter(levels)
        for (number, control), level in zip(list(self._controls_of(link)), left, strict=False):
            self._controls[number] = replace(control, threshold=level)
            self._restore_control(number, self._controls[number])
        for (_, rule, *_), level in zip(self._rule_actions.get(link, ()), left, strict=False):
            last = self._call("getrule", rule)[0]  # the extension's setpremisevalue miscounts
            self._call("setpremise", rule, last, *self._call("getpremise", rule, last)[:-1], level)

    def cut_power(self, backed: Container[int]) -> None:
        for rule in range(1, self._network.rule_count + 1):
            self._call("setruleenabled", rule, EN.FALSE)
        for number, control in list(self._controls.items()):
            if control.is_timed or control.link in self._speed_patterns:
                self._silence(number)
                del self._controls[number]
        for link in self._speed_patterns:
            self._call("setlinkvalue", link + 1, EN.LINKPATTERN, 0)
            self.set_open(link, link in backed)
        self.held |= set(self._speed_patterns)

    def obey(self, control: SimpleControl) -> None:
        """Carry out a control on the current state, which the next solution starts afresh."""
        if control.link in self.held:
            return
        if control.setting is None:
            self._call("setlinkvalue", control.link + 1, EN.STATUS, control.state)
        else:
            self._call("setlinkvalue", control.link + 1, EN.SETTING, control.setting)

    def positions(self, statuses: Floats, settings: Floats, links: Sequence[int]) -> Positions:
        """From a solution. A pump of constant power counts as switched off once it has stalled,
        for EPANET starts it again only at a control."""
        positions: Positions = {}
        for link in links or self._movable:
            kind, status = self._network.link_kinds[link], statuses[link]
            setting = float(settings[link])
            has_setting = kind not in _UNSET and (
                setting not in (0, EN.MISSING) or status == _ACTIVE
            )
            if kind.is_valve and has_setting:  # it may be closed, but only by the heads around it
                positions[link] = True, setting
            elif status == _CLOSED or (status == _STALLED and link in self._powered):
                positions[link] = False, None
            else:
                positions[link] = True, setting if has_setting else None
        return positions

    def take(self, positions: Positions) -> None:
        """Put links in these positions in the current state, as `obey` does."""
        for link, (is_on, setting) in positions.items():
            if link not in self.held:
                change = (EN.STATUS, int(is_on)) if setting is None else (EN.SETTING, setting)
                self._call("setlinkvalue", link + 1, *change)

    def carry_over(self, link: int, is_on: bool | None) -> None:
        """Start a pipe or a pump so, that it may keep its flow; with None, as it did before."""
        if link in self.held or self._network.link_kinds[link].is_valve:
            return
        if is_on is None:
            is_on = self._chosen.get(link, self._network.initial_states[link] != LinkState.CLOSED)
        self._start(link, is_on)

    def _start(self, link: int, is_open: bool) -> None:
        kind = self._network.link_kinds[link]
        if kind is LinkKind.CHECK_VALVE_PIPE:
            # A check valve cannot be closed, so the pipe does without it for the time being.
            self._retype(link, EN.CVPIPE if is_open else EN.PIPE)
            if is_open:
                return
        self._call("setlinkvalue", link + 1, EN.INITSTATUS, EN.OPEN if is_open else EN.CLOSED)
        if kind is LinkKind.PUMP:
            speed = self._network.initial_settings[link] or 1.0
            self._call("setlinkvalue", link + 1, EN.INITSETTING, speed if is_open else 0.0)
        elif is_open and self._network.initial_states[link] == LinkState.ACTIVE:
            setting = self._network.initial_settings[link]
            self._call("setlinkvalue", link + 1, EN.INITSETTING, setting)

    def _retype(self, link: int, code: int) -> None:
        if self._call("getlinktype", link + 1) != code:
            self._call("closeH")
            self._call("setlinktype", link + 1, code, EN.UNCONDITIONAL)
            self._call("openH")

    def _controls_of(self, link: int) -> Iterator[tuple[int, SimpleControl]]:
        for number, control in self._controls.items():
            if control.link == link:
                yield number, control

    def _silence(self, number: int) -> None:
        """Disabling does not stop a control by pressure; taking its link away does."""
        self._call("setcontrolenabled", number, EN.FALSE)
        self._call("setcontrol", number, EN.TIMER, 0, 0.0, 0, 0.0)

    def _restore_control(self, number: int, control: SimpleControl) -> None:
        setting = control.setting
        if setting is None:
            setting = EN.SET_OPEN if control.state is LinkState.OPEN else EN.SET_CLOSED
        trigger = trigger_codes()[control.trigger]
        node = 0 if control.node is None else control.node + 1
        self._call(
            "setcontrol", number, trigger, control.link + 1, setting, node, control.threshold
        )
        self._call("setcontrolenabled", number, int(control.enabled))

    @cached_property
    def _rule_actions(self) -> dict[int, list[_RuleAction]]:
        """By link, as the file has them: they are read before the first is changed."""
        actions: dict[int, list[_RuleAction]] = {}
        rows = rule_actions(self._rows)
        for rule in range(1, self._network.rule_count + 1):
            _, then_count, else_count, _ = self._call("getrule", rule)
            for branch, count in (("then", then_count), ("else", else_count)):
                for action in range(1, count + 1):
                    # The extension cuts the setting to an integer, on Windows of 32 bits.
                    link, status, _ = self._call(f"get{branch}action", rule, action)
                    written = parse_number(next(rows).fields[-1]) or 0.0
                    setting = EN.MISSING if status >= EN.R_IS_OPEN else written
                    actions.setdefault(link - 1, []).append((branch, rule, action, status, setting))
        return actions
