"""A made-up piece of a circuit board: its pads, traces, pour and print."""

import cmath
import enum
import math
import random
from dataclasses import dataclass, replace

import numpy as np

from canvas import Mask, View, any_way, between, box, chance, scaled, square_way
from lettering import Font, word


class Role(enum.Enum):
    PIN = enum.auto()
    VIA = enum.auto()
    MOUNT = enum.auto()  # a hole with no pad
    SURFACE = enum.auto()
    TEST = enum.auto()  # round, with no hole


@dataclass
class Pad:
    role: Role
    size: complex  # its length along `way`, and its width
    drill: float = 0
    corner: float = 1  # the radius of its corners, in half widths; below 0 for an octagon
    at: complex = 0
    way: complex = 1
    slot: float = 0  # the straight length of its hole
    is_first: bool = False  # of its part, and square to show that
    poured: bool = False  # it is joined to the pour

    def is_boxy(self) -> bool:
        return 0 <= self.corner < 1

    def draw(self, mask: Mask, grown: float = 0, erase: bool = False) -> None:
        width = self.size.imag
        if self.corner < 0:
            ways = [cmath.rect(width * 0.541, math.tau * (i + 0.5) / 8) for i in range(8)]
            long = (self.size.real - width) / 2
            corners = [self.at + self.way * (w + math.copysign(long, w.real)) for w in ways]
            mask.area(corners, grown, erase)
        elif self.corner == 1 and self.size.real == width:
            mask.disc(self.at, width + 2 * grown, erase)
        elif self.corner == 1:
            half = self.way * (self.size.real - width) / 2
            mask.line([self.at - half, self.at + half], width + 2 * grown, erase)
        else:
            radius = self.corner * width / 2
            core = box(self.at, self.size - 2 * radius * (1 + 1j), self.way)
            mask.area(core, radius + grown, erase)

    def draw_hole(self, mask: Mask, diameter: float, off: complex = 0) -> None:
        half = self.way * (self.slot / 2 + 1e-4)
        mask.line([self.at + off - half, self.at + off + half], diameter)


def route(start: complex, end: complex) -> list[complex]:
    """Straight, and at 45 degrees."""
    way = end - start
    side = min(abs(way.real), abs(way.imag))
    slant = complex(math.copysign(side, way.real), math.copysign(side, way.imag))
    bend = random.choice([slant, way - slant, way - slant, way.real if chance(0.4) else slant])
    return [start, start + bend, end] if chance(0.9) else [start, end]


class Board:
    def __init__(self, view: View, mounts: int = 0) -> None:
        self.view = view
        self.pads: list[Pad] = []
        self.traces: list[tuple[list[complex], float]] = []
        self.outlines: list[tuple[complex, complex, complex]] = []  # of parts: centre, size, way
        self.clearance = scaled(0.15, 0.9)
        self.has_pour = chance(0.55)
        self.pen = scaled(0.15, 1.1) if chance(0.85) else between(1, 2)
        self.pin = self.any_pin()
        via = scaled(0.27, 0.8)
        self.via = Pad(
            Role.VIA, (via + scaled(0.17, 0.7)) * (1 + 1j), via, random.choice([1] * 8 + [-1, 0])
        )
        kinds = [self.add_pins, self.add_few_pins, self.add_vias, self.add_chip, self.add_test]
        weights = [
            3,
            3,
            random.choice([0, 0, 2, 3, 8]),
            random.choice([0, 0, 3, 10]),
            2.5 * chance(0.35),
        ]
        for _ in range(mounts or random.choice([0, 0, 1, 1, 2, 4])):
            self.add_mount()
        for add in random.choices(kinds, weights, k=int(scaled(2.5, 60) * (view.reach / 14) ** 2)):
            add()
        self.add_traces()

    def any_pin(self) -> Pad:
        drill = between(0.6, 1.1) if chance(0.7) else between(0.5, 1.7)
        width = drill + (between(0.45, 1.2) if chance(0.65) else scaled(0.33, 2.2))
        length = width * random.choice([1, 1, 1, 1, between(1.15, 1.7), between(1.7, 2.3)])
        corner = random.choice([1, 1, 1, 1, 1, 1, 1, -1, -1, 0, 0.4])
        return Pad(Role.PIN, complex(length, width), drill, corner)

    def place(self, pad: Pad, offsets: list[complex], square_first: bool = False) -> None:
        """Adds a part somewhere, unless another is in the way."""
        at, way = self.view.anywhere(), square_way() if chance(0.95) else any_way()
        if chance(0.6):
            at = complex(round(at.real / 1.27), round(at.imag / 1.27)) * 1.27
        poured = random.choice([0.15, 0.2, 0.3, 0.9 if pad.role == Role.VIA else 0.5])
        new = [replace(pad, at=at + way * offset, way=way * pad.way) for offset in offsets]
        for own in new:
            room = own.size.real / 2 + 0.1
            if any(abs(own.at - old.at) < room + old.size.real / 2 for old in self.pads):
                return
            own.poured = self.has_pour and pad.role != Role.MOUNT and chance(poured)
        if square_first:
            new[0].is_first = not pad.is_boxy()
            new[0].corner = random.choice([0, 0, 0.3])
        self.pads += new
        if pad.role != Role.VIA:
            span = offsets[-1] - offsets[0]
            size = complex(abs(span.real), abs(span.imag)) + pad.size.imag * between(-1, 2.2) * (
                1 + 1j
            )
            self.outlines.append(((new[0].at + new[-1].at) / 2, size, way))

    def add_pins(self) -> None:
        pad = self.pin if chance(0.7) else self.any_pin()
        pitch = 2.54 if chance(0.7) else random.choice([1.27, 1.778, 2, 2.77, 3.5, 3.96, 5.08])
        if pad.size.imag > pitch - 0.15:
            width = pitch - between(0.15, 0.4)
            pad = replace(
                pad, size=pad.size * width / pad.size.imag, drill=min(pad.drill, width * 0.62)
            )
        gap = max(random.choice([pitch, pitch, 7.62, 7.62, 15.24]), pad.size.real + 0.2)
        rows = random.choice([1, 1, 1, 2, 2, 2, 2, 3, 6])
        stagger, count = pitch / 2 * chance(0.15), random.randint(3, 11)
        offsets = [
            complex(r * gap, i * pitch + r % 2 * stagger) for r in range(rows) for i in range(count)
        ]
        self.place(pad, [o - offsets[-1] / 2 for o in offsets], chance(0.5))

    def add_few_pins(self) -> None:
        pad = self.pin if chance(0.5) else self.any_pin()
        if chance(0.25):
            drill = between(1.2, 2.4)
            pad = replace(
                pad, drill=drill, size=pad.size * (drill + between(0.6, 2.6)) / pad.size.imag
            )
        if chance(0.1):
            slot = pad.drill * between(0.6, 2.2)
            pad = replace(pad, slot=slot, size=pad.size.imag * (1 + 1j) + slot)
        pad = replace(pad, way=random.choice([1, 1j]))
        step = max(random.choice([2, 2.54, 2.54, 5.08, 5.08, 7.62, 10.16]), pad.size.real + 0.15)
        shapes: list[list[complex]] = [
            [0],
            [0, step],
            [0, step],
            [0, step * (0.6 + 0.8j), 1.2 * step],
        ]
        self.place(pad, random.choice(shapes), chance(0.4))

    def add_vias(self) -> None:
        step = (self.via.size.imag + scaled(0.1, 1.5)) * random.choice([1, 1, 1, 0.71 + 0.71j])
        columns, rows = (
            (1, 1) if chance(0.6) else (random.randint(2, 7), random.choice([1, 1, 2, 4]))
        )
        for _ in range(random.randint(1, 3) if columns == 1 else 1):
            self.place(
                self.via, [complex(x, y) * step for x in range(columns) for y in range(rows)]
            )

    def add_chip(self) -> None:
        corner = random.choice([0, 0, 0, 0.3, 0.5])
        if chance(0.75):
            side = scaled(0.5, 2.4)
            size = complex(side * random.choice([1, between(1, 1.7)]), side)
            step = side * between(1.35, 2.6) * 1j
            return self.place(Pad(Role.SURFACE, size, 0, corner), [0, step])
        pitch = random.choice([0.5, 0.65, 0.8, 0.95, 1.27, 1.27, 2.54])
        size = complex(pitch * between(1.2, 3), pitch * between(0.45, 0.62))
        pad = Pad(Role.SURFACE, size, 0, 1 if chance(0.25) and pitch < 1.5 else corner)
        count, gap = random.randint(2, 12), size.real + between(0.8, 7)
        self.place(pad, [complex(r * gap, i * pitch) for r in range(2) for i in range(count)])

    def add_mount(self) -> None:
        drill = between(2.4, 4.3) if chance(0.7) else scaled(1, 10)
        if chance(0.4):
            return self.place(Pad(Role.MOUNT, drill * (1 + 1j), drill), [0])
        width = drill + between(0.3, 4)
        self.place(Pad(Role.PIN, width * (1 + 1j), drill, random.choice([1] * 8 + [-1, 0])), [0])

    def add_test(self) -> None:
        count = random.choice([1, 1, 1, 2, 3])
        self.place(Pad(Role.TEST, scaled(0.7, 2.2) * (1 + 1j)), [2.54 * i for i in range(count)])

    def add_traces(self) -> None:
        """They keep clear of other pads, but may run into each other."""
        centres = np.array([pad.at for pad in self.pads], complex)
        radii = np.array([pad.size.imag * 0.55 + 0.12 for pad in self.pads])

        def add(points: list[complex], width: float) -> bool:
            foreign = np.minimum(abs(centres - points[0]), abs(centres - points[-1])) > 0
            for start, end in zip(points, points[1:]):
                way = end - start or 1e-6
                nearest = start + way * ((centres - start) / way).real.clip(0, 1)
                if (foreign & (abs(centres - nearest) < radii + width / 2)).any():
                    return False
            self.traces.append((points, width))
            return True

        far = 3 * self.view.reach
        for _ in range(random.choice([0, 1, 3, 6])):  # buses
            way, off = any_way() * far, self.view.anywhere()
            side = way / far * 1j * (self.pen + scaled(0.25, 0.8))
            points = route(off - way, off + way)
            for i in range(random.randint(1, 8)):
                add([point + side * i for point in points], self.pen)
        wired = random.choice([0, 0.4, 0.7, 0.9, 0.9, 0.9])
        ends = [pad for pad in self.pads if pad.role != Role.MOUNT]
        for pad in [pad for pad in ends if not pad.poured and chance(wired)]:
            width = self.pen * random.choice([1, 1, 1, 0.6, 2])
            if pad.role == Role.PIN and pad.drill > 1.2 and chance(0.4):
                width = pad.size.imag * between(0.3, 0.8)
            for _ in range(3):
                other = min(random.choices(ends, k=4), key=lambda o: abs(o.at - pad.at) or 99)
                other = other if chance(0.7) else pad
                widest = min(9 if p.role == Role.PIN else p.size.imag * 0.7 for p in (pad, other))
                end = other.at if other is not pad else pad.at + any_way() * far
                if add(route(pad.at, end), min(width, widest)):
                    break

    def draw_pour(self, mask: Mask) -> None:
        reach = self.view.reach
        corners = box(0, reach * (3 + 3j))
        if chance(0.35):
            corners = box(self.view.anywhere(), complex(between(1, 3), between(1, 3)) * reach)
        if chance(0.9):
            return mask.area(corners)
        step, way = scaled(0.45, 1.8), random.choice([1, cmath.rect(1, math.tau / 8)])
        width = step * between(0.25, 0.6)
        for i in range(-int(1.5 * reach / step), int(1.5 * reach / step) + 1):
            for turn in (way, way * 1j):
                mask.line([turn * complex(i * step, y) for y in (-2 * reach, 2 * reach)], width)
        for pad in self.pads:
            pad.draw(mask, self.clearance + width)

    def draw_slivers(self, mask: Mask) -> None:
        """The gaps that a pour leaves where it does not fit."""
        for _ in range(random.choice([0, 0, 10, 40])):
            at, size = self.view.anywhere(), scaled(0.25, 2)
            ways = [cmath.rect(size, math.tau / 8 * i) for i in random.sample(range(8), 2)]
            if self.is_free([at], 0.2) and chance(0.6):
                mask.area([at, at + ways[0], at + ways[1] * between(0.3, 1)], erase=True)
            elif self.is_free([at], 0.2):
                mask.line([at, at + ways[0] + ways[0] / size * 0.3], scaled(0.05, 0.3), erase=True)

    def copper(self) -> Mask:
        mask, gap = Mask(self.view), self.clearance
        spoke, slant = scaled(0.2, 1.4), random.choice([1, cmath.rect(1, math.tau / 8)])
        relief, widest, solid = scaled(0.15, 0.6), between(0.4, 0.7), random.choice([0, 0, 0.2, 1])
        if self.has_pour:
            self.draw_pour(mask)
            self.draw_slivers(mask)
        for pad in self.pads:
            if pad.poured and not chance(max(solid, 0.6 * (pad.role == Role.VIA))):
                pad.draw(mask, relief, erase=True)
                for way in (1, 1j, -1, -1j):
                    far = (pad.size.real if way in (1, -1) else pad.size.imag) * 0.55 + relief
                    if chance(0.85):
                        turn = slant if pad.corner else 1
                        mask.line(
                            [pad.at, pad.at + pad.way * way * turn * far],
                            min(spoke, pad.size.imag * widest),
                        )
        for points, width in self.traces * self.has_pour:
            mask.line(points, width + 2 * gap, erase=True)
        for pad in self.pads:
            if self.has_pour and not pad.poured:
                pad.draw(mask, gap, erase=True)
        for pad in self.pads:
            if pad.role != Role.MOUNT:
                pad.draw(mask)
        for points, width in self.traces:
            mask.line(points, width)
        font = Font(0.55)
        for _ in range(random.choice([0, 0, 2, 8, 20])):
            self.write(mask, font, scaled(0.8, 6), True)
        for _ in range(random.choice([0, 0, 0, 4])):  # traces that close on themselves
            at, size, count = self.view.anywhere(), scaled(0.5, 2), random.choice([3, 4])
            corners = [cmath.rect(size, math.tau * (i + 0.5) / count) for i in range(count + 1)]
            if self.is_free([at], size + 0.3):
                mask.line([at + corner for corner in corners], scaled(0.15, 0.4))
        return mask

    def is_free(self, points: list[complex], room: float) -> bool:
        return all(abs(pad.at - p) > room + pad.size.real / 2 for pad in self.pads for p in points)

    def write(self, mask: Mask, font: Font, height: float, clears: bool) -> None:
        """Some words, unless a pad is in their way."""
        text = " ".join(word() for _ in range(random.choice([1, 1, 2, 3])))
        at, way = self.view.anywhere(), square_way()
        middles = [at + way * height * complex(i / 2, -0.5) for i in range(2 * len(text) + 2)]
        if not self.is_free(middles, height * 0.6) and (clears or chance(0.95)):
            return
        style = random.random() if clears else 1
        if style < 0.85:
            size = height * complex(len(text) + 1, 1.7)
            mask.area(box((middles[0] + middles[-1]) / 2, size, way), erase=style < 0.55)
        font.write(mask, text, at, height, way, erase=0.55 <= style < 0.85)

    def silk(self) -> Mask:
        mask, font, pen, height = Mask(self.view), Font(0.7), scaled(0.1, 0.3), scaled(0.7, 1.8)
        for at, size, way in self.outlines:
            if chance(0.2):
                mask.arc(at, abs(size), pen, random.choice([1, 1, 0.7]))
            elif chance(0.7):
                mask.line(box(at, size, way), pen)
            corner = at + way * size * 0.65
            if chance(0.3) and self.is_free([corner], 0.4):  # the sign of a first pin
                if chance(0.5):
                    mask.disc(corner, scaled(0.3, 1))
                else:
                    mask.arc(corner, scaled(0.4, 1.4), pen)
        for _ in range(int(scaled(2, 60))):
            self.write(mask, font, height * (1 if chance(0.9) else 2.2), False)
        return mask
