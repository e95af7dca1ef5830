"""Cactus and scatter plots, as SVG that needs no script and no font of its own."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from html import escape
from math import ceil, floor, log10

from slcomp_bench.reporting.series import Series

_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_DASHES = ("none", "6 3", "2 2")
_LEFT, _TOP, _HEIGHT, _BELOW = 64, 34, 300, 48
_SHORTEST = 0.001  # seconds; a logarithmic axis has no zero


@dataclass(frozen=True)
class _Axis:
    title: str
    ticks: dict[float, str]
    share: Callable[[float], float]  # how far along a value lies, from 0 to 1


def _time_axis(title: str, times: Sequence[float]) -> _Axis:
    low = floor(log10(max(min(times, default=0), _SHORTEST)))
    high = max(low + 1, ceil(log10(max([*times, _SHORTEST]))))
    ticks = {10.0**power: f"{10.0**power:g}" for power in range(low, high + 1)}
    return _Axis(title, ticks, lambda time: (log10(max(time, _SHORTEST)) - low) / (high - low))


def _count_axis(title: str, most: int) -> _Axis:
    step = next(k * 10**power for power in range(9) for k in (1, 2, 5) if most <= 9 * k * 10**power)
    end = max(1, ceil(most / step)) * step
    return _Axis(title, {n: str(n) for n in range(0, end + 1, step)}, lambda count: count / end)


def _text(x: float, y: float, text: str, anchor: str = "middle", extra: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" {extra}>{escape(text)}</text>'


@dataclass(frozen=True)
class _Plot:
    title: str
    across: _Axis
    up: _Axis
    width: int

    def x(self, value: float) -> float:
        return round(_LEFT + self.width * self.across.share(value), 1)

    def y(self, value: float) -> float:
        return round(_TOP + _HEIGHT * (1 - self.up.share(value)), 1)

    def svg(self, kind: str, marks: Sequence[str], margin: int = 24) -> str:
        width, height = _LEFT + self.width + margin, _TOP + _HEIGHT + _BELOW
        bottom, middle = _TOP + _HEIGHT, _TOP + _HEIGHT / 2
        parts = [
            f'<svg xmlns="http://www.w3.org/2000/svg" class="{kind}" role="img" width="{width}" '
            f'viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="12">',
            f"<title>{escape(self.title)}</title>",
            f'<rect width="{width}" height="{height}" fill="white"/>',
            _text(_LEFT, 20, self.title, "start", 'font-weight="bold"'),
            _text(_LEFT + self.width / 2, bottom + 38, self.across.title),
            _text(-middle, 16, self.up.title, extra='transform="rotate(-90)"'),
        ]
        for value, label in self.across.ticks.items():
            parts.append(f'<path d="M{self.x(value)} {_TOP}V{bottom}" stroke="#ddd"/>')
            parts.append(_text(self.x(value), bottom + 17, label))
        for value, label in self.up.ticks.items():
            parts.append(f'<path d="M{_LEFT} {self.y(value)}h{self.width}" stroke="#ddd"/>')
            parts.append(_text(_LEFT - 6, self.y(value) + 4, label, "end"))
        return "\n".join([*parts, *marks, "</svg>\n"])


def cactus(everyone: Sequence[Series], title: str) -> str:
    """For each solver, the time of its n-th quickest correct answer."""
    curves = [sorted(it.cpu for it in series.graded("solved").values()) for series in everyone]
    solved = _count_axis("Problems solved", max(map(len, curves)))
    times = _time_axis("CPU time for a problem (s)", [time for curve in curves for time in curve])
    plot = _Plot(title, solved, times, 480)
    names = [f"{it.solver}: {len(curve)}" for it, curve in zip(everyone, curves, strict=True)]
    marks = []
    for index, (name, curve) in enumerate(zip(names, curves, strict=True)):
        round_, colour = divmod(index, len(_COLOURS))
        dashes = _DASHES[round_ % len(_DASHES)]
        pen = f'stroke="{_COLOURS[colour]}" stroke-width="2" stroke-dasharray="{dashes}"'
        points = " ".join(f"{plot.x(n)},{plot.y(time)}" for n, time in enumerate(curve, 1))
        x, y = _LEFT + plot.width + 16, _TOP + 8 + 18 * index
        marks.append(f'<polyline points="{points}" fill="none" {pen}/>')
        marks += [f'<path d="M{x} {y}h22" {pen}/>', _text(x + 28, y + 4, name, "start")]
    return plot.svg("cactus", marks, margin=52 + 7 * max(map(len, names)))


def scatter(ours: Series, theirs: Series) -> str:
    """One point for each problem that both ran. An unsolved one lies on the far edge."""
    problems = [name for name in ours.results if name in theirs.results]
    solved = ours.graded("solved"), theirs.graded("solved")
    times = [each[name].cpu for each in solved for name in problems if name in each]
    times.append(2 * max(times, default=1))  # keeps the edge clear
    axes = [_time_axis(f"{series.solver}, CPU time (s)", times) for series in (ours, theirs)]
    edge = max(axes[0].ticks)
    for axis in axes:
        axis.ticks[edge] = "unsolved"
    plot = _Plot("Above the line, ours is quicker", axes[0], axes[1], _HEIGHT)
    marks = [f'<path d="M{_LEFT} {_TOP + _HEIGHT}l{_HEIGHT} -{_HEIGHT}" stroke="#888"/>']
    for name in problems:
        x, y = (each[name].cpu if name in each else edge for each in solved)
        marks.append(
            f'<circle cx="{plot.x(x)}" cy="{plot.y(y)}" r="3" fill="{_COLOURS[0]}" opacity=".5">'
            f"<title>{escape(name)}</title></circle>"
        )
    return plot.svg("scatter", marks, margin=32)
