"""The chains of `markov_speed.py`: public ones by their file, and generated ones as PRISM text."""

from collections.abc import Iterator
from typing import NamedTuple

# The solvers were tuned on the other families only.
HELD_OUT = ("majority", "speed-ind", "wear", "cascade", "unrepaired", "spares", "tested", "fleet")


class Model(NamedTuple):
    family: str
    size: object
    # A file in the family's folder, or the model itself.
    source: str
    constants: str
    failed: str
    time: float
    is_large: bool = False

    @property
    def name(self) -> str:
        return f"{self.family}-{self.size}"


def _public() -> Iterator[Model]:
    def sized(family, constant, sizes, large, failed, time):
        for size in (*sizes, *large):
            condition, given = failed.format(size), f"{constant}={size}"
            yield Model(family, size, f"{family}.prism", given, condition, time, size in large)

    yield from sized("cluster", "N", (16, 64), (128,), '!"minimum"', 2000)
    yield from sized("embedded", "MAX_COUNT", (2, 8), (), '"down"', 43_200)
    yield from sized("fms", "n", (3, 4), (5, 6), "P1=0 & P2=0", 50)
    yield from sized("kanban", "t", (2, 3), (4,), "w1=0 & w4={}", 100)
    yield from sized("mapk_cascade", "N", (2, 3), (4, 5), "kpp={}", 30)
    yield from sized("tandem", "c", (63, 255), (511,), "sc={0} & sm=8", 10)
    waiting = " & ".join(f"s{station}=1" for station in range(1, 6))
    for size in (9, 12, 15):
        yield Model("polling", size, f"polling.{size}.prism", "", waiting, 16, size > 12)
    yield Model("majority", 1, "majority.prism", "", "EE>40 & CC<20", 2100, True)
    yield Model("speed-ind", 1, "speed-ind.prism", "", "S2>80 & S3<20", 2100, True)
    yield Model("toggle-switch", 1, "toggle-switch.prism", "", "TetR>40 & LacI<20", 2100)
    stuck = " & ".join(f"fork{at}=0 & eating{at}=0" for at in range(1, 13))
    yield Model("philosophers", 12, "philosophers.12.jani", "TIME_BOUND=1", stuck, 1)


def _module(limits: list[int], commands: list[str]) -> str:
    variables = [f"x{at}: [0..{limit}] init 0;" for at, limit in enumerate(limits)]
    return "\n".join(["ctmc", "module all", *variables, *commands, "endmodule"])


def _pools(pools: list[tuple[int, float, float]]) -> str:
    """Each has so many units, with their failure rate and repair rate."""
    commands = []
    for at, (units, rate, repair) in enumerate(pools):
        commands.append(f"[] x{at}<{units} -> {rate!r}*({units}-x{at}): (x{at}'=x{at}+1);")
        if repair:
            commands.append(f"[] x{at}>0 -> {repair!r}*x{at}: (x{at}'=x{at}-1);")
    return _module([units for units, _, _ in pools], commands)


def _queues(count: int, room: int) -> str:
    commands = [f"[] x0<{room} -> 1: (x0'=x0+1);"]
    for at in range(count):
        is_last = at == count - 1
        guard = "" if is_last else f" & x{at + 1}<{room}"
        onward = "" if is_last else f" & (x{at + 1}'=x{at + 1}+1)"
        commands.append(f"[] x{at}>0{guard} -> {1.2 + at / 10}: (x{at}'=x{at}-1){onward};")
    return _module([room] * count, commands)


def _ring(stations: int, jobs: int) -> str:
    """Jobs that go round. Those at no station are at the first."""
    away = "+".join(f"x{at}" for at in range(stations))
    commands = [f"[] {away}<{jobs} -> 2: (x0'=x0+1);"]
    for at in range(stations):
        onward = f" & (x{at + 1}'=min(x{at + 1}+1,{jobs}))" * (at + 1 < stations)
        commands.append(f"[] x{at}>0 -> {2.1 + at / 2}: (x{at}'=x{at}-1){onward};")
    return _module([jobs] * stations, commands)


def _down(count: int, least: int) -> str:
    return "+".join(f"x{at}" for at in range(count)) + f">={least}"


def _generated() -> Iterator[Model]:
    for size in (13, 16, 19):
        units = [(1, (1 + at) * 1e-4, 0.05 + at / 40) for at in range(size)]
        yield Model("units", size, _pools(units), "", _down(size, 4), 1000, size > 16)
    for size in (12, 15):
        latent = [(1, 1e-5, 2 / 8760), (1, 2e-5, 4 / 8760)]
        parts = latent + [(1, (1 + at) * 1e-3, 0.1 + at / 10) for at in range(size - 2)]
        yield Model("plant", size, _pools(parts), "", _down(size, 6), 8760)
        parts = [(1, 20.0, 50.0), (1, 3.0, 1.0)]
        parts += [(1, 10 ** (-2 - at / 4), 10 ** (-at / 3)) for at in range(size - 2)]
        yield Model("slow-fast", size, _pools(parts), "", _down(size, 7), 1000)
    for count, room in ((3, 30), (5, 8), (3, 99)):
        text, full = _queues(count, room), f"x0={room} & x1={room}"
        yield Model("queues", f"{count}x{room}", text, "", full, 500, room > 30)
    for count, units in ((2, 200), (4, 14), (2, 999)):
        pools = [(units, (1 + at) / 20 / units, 0.5 + at) for at in range(count)]
        text = _pools(pools)
        yield Model("pools", f"{count}x{units}", text, "", _down(count, 9), 100, units > 200)
    for stations, jobs in ((4, 20), (5, 22), (3, 60), (3, 170)):
        text, size = _ring(stations, jobs), f"{stations}x{jobs}"
        yield Model("ring", size, text, "", f"x0={jobs}", 200, jobs > 60)


def _wear(count: int, stages: int) -> str:
    """Units that wear out in stages. One crew renews the first that has failed."""
    commands = []
    for at in range(count):
        is_first = "".join(f" & x{other}<{stages}" for other in range(at))
        commands += [
            f"[] x{at}<{stages} -> {(2 + at) / 1000}: (x{at}'=x{at}+1);",
            f"[] x{at}={stages}{is_first} -> 0.25: (x{at}'=0);",
        ]
    return _module([stages] * count, commands)


def _cascade(count: int) -> str:
    """Units in a circle, each of which fails sooner when a neighbour is down."""
    commands = []
    for at in range(count):
        load = f"(1+30*x{(at - 1) % count}+20*x{(at + 1) % count})"
        commands += [
            f"[] x{at}=0 -> {(5 + at) / 10_000}*{load}: (x{at}'=1);",
            f"[] x{at}=1 -> {0.04 + at / 100:.2f}: (x{at}'=0);",
        ]
    return _module([1] * count, commands)


def _spares(sites: int, stock: int) -> str:
    """Stores that are used up one part at a time, and filled at one go."""
    commands = []
    for at in range(sites):
        commands += [
            f"[] x{at}<{stock} -> {0.5 + at / 4}: (x{at}'=x{at}+1);",
            f"[] x{at}>{stock // 2} -> {0.1 + at / 20:.2f}: (x{at}'=0);",
        ]
    return _module([stock] * sites, commands)


def _tested(count: int, stages: int) -> str:
    """Failures stay hidden until a test. It comes every 2,190 hours or so, drawn as stages."""
    commands, rate = [], stages / 2190
    for at in range(count):
        commands += [
            f"[] x{at}=0 -> {(2 + at) / 200_000}: (x{at}'=1);",
            f"[] x{at}=2 -> {0.05 + at / 50:.2f}: (x{at}'=0);",
        ]
    found = "".join(f" & (x{at}'=min(2*x{at},2))" for at in range(count))
    commands += [
        f"[] x{count}<{stages - 1} -> {rate!r}: (x{count}'=x{count}+1);",
        f"[] x{count}={stages - 1} -> {rate!r}: (x{count}'=0){found};",
    ]
    return _module([2] * count + [stages - 1], commands)


def _fleet(size: int) -> str:
    """Vehicles that fail are inspected, repaired on site or at a depot, and tried out."""
    away = "x0+x1+x2+x3"
    commands = [f"[] {away}<{size} -> 0.002*({size}-({away})): (x0'=x0+1);"]
    crews = size // 12
    for source, rate, target in ((0, 0.08, 1), (0, 0.02, 2), (1, 0.03, 3), (2, 0.005, 3)):
        moved = f"(x{source}'=x{source}-1) & (x{target}'=min(x{target}+1,{size}))"
        commands.append(f"[] x{source}>0 -> {rate}*min(x{source},{crews}): {moved};")
    return _module([size] * 4, [*commands, "[] x3>0 -> 0.25*x3: (x3'=x3-1);"])


def _held_out() -> Iterator[Model]:
    for count, stages in ((6, 4), (7, 4), (8, 4)):
        failed = "+".join(f"floor(x{at}/{stages})" for at in range(count)) + ">=3"
        yield Model("wear", count, _wear(count, stages), "", failed, 8760, count > 7)
    for count in (13, 15):
        yield Model("cascade", count, _cascade(count), "", _down(count, 7), 8760)
    for count in (8, 10):
        text = _pools([(2, (1 + at) * 1e-5, 0.0) for at in range(count)])
        yield Model("unrepaired", count, text, "", _down(count, 9), 20_000)
    for count in (6, 8):
        failed = "+".join(f"min(x{at},1)" for at in range(count)) + ">=4"
        yield Model("tested", count, _tested(count, 12), "", failed, 43_800)
    for size in (24, 48):
        yield Model("fleet", size, _fleet(size), "", _down(4, size // 2), 2000, size > 24)
    for sites, stock in ((3, 24), (4, 16)):
        failed = " & ".join(f"x{at}={stock}" for at in range(sites))
        yield Model("spares", f"{sites}x{stock}", _spares(sites, stock), "", failed, 1000)


MODELS = [*_public(), *_generated(), *_held_out()]
