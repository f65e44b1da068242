"""What else a page may hold: prose, schematics, tables and ornaments. None of it is a hole."""

import cmath
import math
import random

import numpy as np

from canvas import Mask, Plane, View, any_way, between, box, chance, scaled, square_way
from lettering import Font, word


def prose(mask: Mask) -> None:
    reach, way = mask.view.reach, square_way()
    font, height = Font(0.3), scaled(1, 3.5) if chance(0.7) else scaled(3, 12)
    blanks, spacing = " " * random.choice([1, 3, 6]), random.choice([1, 1, 1.5, 3])
    y, left = -reach, between(-1.6, 0) * reach
    bullet, leaders, ruled = chance(0.2) * between(1, 3), chance(0.1), chance(0.3)
    while y < reach + height:
        if chance(0.2):
            font = Font(0.25)
        y += height * between(1.5, 2.2) * random.choice([1, spacing])
        text = blanks.join(word() for _ in range(random.randint(2, int(14 / height) + 3)))
        font.write(mask, text + "." * 30 * leaders, way * complex(left, y), height, way)
        if bullet:
            mask.disc(way * complex(left - bullet * height, y - height / 2), height / 2)
        if ruled:
            mask.line([way * complex(x, y + height * 0.4) for x in (-reach, reach)], 0.15)


def symbol(mask: Mask, at: complex, pen: float, grid: float, font: Font) -> None:
    """A part of a schematic, with its wires."""
    way, kind = square_way(), random.random()
    if kind < 0.3:
        count, ring = (
            random.randint(1, 10),
            random.choice([0, 0.3, 0.7, 0.7]) * between(0.6, 1.15) * grid,
        )
        width, length = grid * random.randint(1, 8), grid * between(0.8, 6)
        inside, dot = chance(0.3) * grid * 0.5, chance(0.15)
        if chance(0.8):
            size = complex(width, grid * (count + 1))
            mask.line(
                box(at + way * complex(width / 2, grid * (count - 1) / 2), size, way), pen * 1.5
            )
        ringed = random.choice([inside, -ring / 2, -grid])
        digits = between(0.35, 0.65)
        named, second = chance(0.4), chance(0.3) * grid * random.choice([1, 2])
        for i in range(count):
            pin = at + way * 1j * grid * i
            mask.line([pin + way * inside, pin - way * length], pen)
            if ring and second:
                mask.arc(pin + way * (ringed + second), ring, pen)
                mask.line([pin + way * (ringed + second + x) for x in (ring / 2, length)], pen)
            if ring and dot:
                mask.disc(pin + way * ringed, ring)
            elif ring:
                mask.disc(pin + way * ringed, ring, erase=chance(0.9))
                mask.arc(pin + way * ringed, ring, pen)
            font.write(mask, word()[:5] * named, pin + way * grid * (0.9 + 0.25j), grid / 2, way)
            font.write(mask, str(i + count), pin - way * grid * (0.9 + 0.1j), grid * digits, way)
    elif kind < 0.65:
        size, step = pen * between(3.5, 9), way * grid * random.choice([1, 1, 2, 4, 1 + 1j])
        for joint in [at + step * i for i in range(random.choice([1, 1, 2, 5]))]:
            for turn in random.sample([1, 1j, -1, -1j], random.choice([2, 3, 3, 3, 4])):
                bend = joint + turn * grid * random.randint(1, 12)
                mask.line([joint, bend, bend + turn * 1j * grid * random.randint(-6, 6)], pen)
            mask.disc(joint, size)
    elif kind < 0.73:  # a terminal, or a switch
        size = grid * between(0.25, 0.9)
        for end, turn in [(at, -way), (at + way * grid * 2, way)][: random.randint(1, 2)]:
            mask.arc(end, size, pen)
            mask.line([end + turn * size / 2, end + turn * grid * between(1, 6)], pen)
    elif kind < 0.8:
        size = grid * between(0.7, 3)
        mask.arc(at, size, pen)
        for turn in (way, -way * cmath.rect(1, 0.6), -way * cmath.rect(1, -0.6)):
            mask.line([at + turn * size * between(0, 0.2), at + turn * size * between(0.5, 2)], pen)
    else:
        shape: list[complex] = random.choice(
            [
                box(0, 2 + 0.8j),
                [-0.5 - 0.5j, 0.5, -0.5 + 0.5j, -0.5 - 0.5j],
                [complex(i / 4 - 1, (-1) ** i * 0.3) for i in range(9)],
                [
                    complex(i / 20 - 1 + 0.2 * math.cos(i * 0.7), 0.3 * math.sin(i * 0.7))
                    for i in range(40)
                ],
            ]
        )
        mask.line([at + way * grid * point for point in shape], pen)
        if chance(0.3):
            mask.area([at + way * grid * point for point in shape])
        for end in (way, -way):
            mask.line([at + end * grid * 0.6, at + end * grid * between(1.5, 5)], pen)
    font.write(mask, word(), at + any_way() * grid * 1.5, grid * between(0.4, 0.7), square_way())


def schematic(mask: Mask) -> None:
    grid, font = scaled(1.2, 3.2), Font(0.5)
    pen = grid * scaled(0.035, 0.11)
    for _ in range(int(scaled(1.5, 9) * (2.54 / grid))):
        symbol(mask, mask.view.anywhere(), pen, grid, font)


def ornaments(mask: Mask) -> None:
    for _ in range(random.randint(1, 12)):
        at, size, kind = mask.view.anywhere(), scaled(0.8, 12), random.random()
        if kind < 0.3:
            mask.blob(at, size, between(0.7, 1.5))
        elif kind < 0.6:
            Font(0).write(mask, word(), at, size, square_way(), erase=chance(0.3))
        elif kind < 0.7:  # the frame of a sheet
            way, height = square_way(), scaled(1, 3)
            Font(0.6).write(mask, random.choice("0689BCDO6"), at, height, way)
            for x in (-0.5, 1.3):
                mask.line([at + way * complex(x * height, y) for y in (-40, 40)], 0.12)
        elif kind < 0.85:
            mask.line(box(at, complex(size, scaled(0.8, 12))), scaled(0.1, 1))
        else:
            mask.area(box(at, complex(size * between(1.3, 4), size), square_way()))
    if chance(0.25):  # a stipple
        at, step = mask.view.anywhere() - 8 - 8j, scaled(0.35, 2.6)
        size, stagger = between(0.08, min(step / 2, 0.22)), random.choice([0, between(0, 1)])
        for x in range(random.randint(4, 24)):
            for y in range(20):
                mask.disc(at + step * complex(x + y * stagger % 1, y), size)


def page(view: View) -> Plane:
    """How much ink each pixel has."""
    ink = Mask(view).plane()
    for draw in random.choices(
        [prose, schematic, ornaments], [5, 4, 1.5], k=random.choice([1, 1, 1, 1, 2])
    ):
        mask = Mask(view)
        draw(mask)
        ink = np.maximum(ink, mask.plane() * np.float32(1 if chance(0.6) else between(0.4, 1)))
    return np.asarray(ink, np.float32)
