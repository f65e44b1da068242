"""Made-up words in the system's fonts, and in plotters' fonts of strokes."""

import cmath
import functools
import math
import random
import string
from pathlib import Path

import cairo

from canvas import Mask, between, chance, scaled

FAMILIES = [
    "DejaVu Sans", "DejaVu Sans Mono", "DejaVu Serif", "FreeMono", "FreeSans", "Liberation Mono",
    "Liberation Sans", "Liberation Serif", "Nimbus Sans Narrow", "P052", "URW Bookman",
    "Nimbus Mono PS", "URW Gothic", "URW Gothic", "URW Gothic",
]  # fmt: skip
STROKE_FONTS = Path("/usr/share/hershey-fonts")
STROKE_HEIGHT = 21  # of a capital, in those fonts' units


@functools.cache
def stroke_font(name: str) -> list[tuple[int, int, list[list[complex]]]]:
    """From the blank on, each letter's left and right bounds and its strokes."""
    letters = []
    for record in (STROKE_FONTS / name).read_text().replace("\n", "").split("12345")[1:]:
        pairs = [record[i : i + 2] for i in range(3, len(record), 2)]
        points = [complex(ord(pair[0]) - ord("R"), ord(pair[1]) - ord("R")) for pair in pairs]
        strokes: list[list[complex]] = [[]]
        for pair, point in zip(pairs[1:], points[1:]):
            if pair == " R":
                strokes.append([])
            else:
                strokes[-1].append(point - 9j)
        letters.append((int(points[0].real), int(points[0].imag), strokes))
    return letters


def word() -> str:
    """Round letters and stops are commoner than in any language."""
    if chance(0.35):
        return random.choice("RCDQUJPLTO") + str(int(scaled(1, 400))) + random.choice(["", "", "k"])
    if chance(0.1):
        return random.choice(["(%s)", "%s", "L%sL", "1%s.", "%s%%"]) % random.choice("coOC6890e")
    pool = random.choice(
        [
            string.ascii_lowercase + "ooooaaeebdpqgi",
            string.ascii_uppercase + "OOODQBGPR",
            string.digits + "006689.:-",
            string.ascii_letters + string.digits + string.punctuation + "oO0..",
        ]
    )
    letters = "".join(random.choices(pool, k=random.choice([1, 2, 2, 3, 3, 4, 5, 6, 8])))
    return (letters.capitalize() if chance(0.2) else letters) + random.choice("      .,:").strip()


class Font:
    def __init__(self, strokes: float) -> None:
        """`strokes` is the chance that it is a plotter's."""
        self.family = "" if chance(strokes) else random.choice(FAMILIES)
        self.bold, self.italic = chance(0.45), chance(0.1)
        self.width = 1 if chance(0.5) else between(0.8, 1.35)
        self.pen = between(0.07, 0.24)  # of the height
        self.coarse = chance(0.3)  # its curves are a few straight lines
        self.boxy = 1 if chance(0.6) else between(0.5, 0.8)  # less makes its bowls more square

    def write(
        self, mask: Mask, text: str, at: complex, height: float, way: complex, erase: bool = False
    ) -> float:
        """`at` is the start of the baseline. Returns the length."""
        pen = mask.pen
        pen.save()
        pen.translate(at.real, at.imag)
        pen.rotate(cmath.phase(way))
        pen.scale(self.width * height, height)
        length = self.trace_outlines(mask, text) if self.family else self.trace_strokes(mask, text)
        pen.restore()
        mask.paint(0 if self.family else self.pen * height, bool(self.family), erase)
        return length * self.width * height

    def trace_outlines(self, mask: Mask, text: str) -> float:
        mask.pen.select_font_face(
            self.family,
            cairo.FONT_SLANT_ITALIC if self.italic else cairo.FONT_SLANT_NORMAL,
            cairo.FONT_WEIGHT_BOLD if self.bold else cairo.FONT_WEIGHT_NORMAL,
        )
        options = cairo.FontOptions()
        options.set_hint_style(cairo.HINT_STYLE_NONE)
        options.set_hint_metrics(cairo.HINT_METRICS_OFF)
        mask.pen.set_font_options(options)
        mask.pen.set_font_size(1.4)
        mask.pen.move_to(0, 0)
        mask.pen.text_path(text)
        return float(mask.pen.get_current_point()[0])

    def squared(self, point: complex) -> complex:
        x, y = point.real / 7, point.imag / (STROKE_HEIGHT / 2) + 1
        x, y = (math.copysign(abs(part) ** self.boxy, part) for part in (x, y))
        return complex(x * 7, (y - 1) * STROKE_HEIGHT / 2)

    def trace_strokes(self, mask: Mask, text: str) -> float:
        x = 0
        for letter in text:
            left, right, strokes = stroke_font("futural.jhf")[min(ord(letter), 126) - ord(" ")]
            for stroke in strokes:
                points = stroke[:-1:2] + stroke[-1:] if self.coarse and len(stroke) > 8 else stroke
                mask.trace([(self.squared(point) + x - left) / STROKE_HEIGHT for point in points])
            x += right - left
        return x / STROKE_HEIGHT
