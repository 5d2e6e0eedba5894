"""Write the example models into a folder, by default this one: python make.py [FOLDER]."""

import sys
from pathlib import Path

# A quarter of the unit circle is exactly rational with integers alone: (w·x, w·y, w).
QUARTER = [(1, 0, 1), (1, 1, 1), (0, 2, 2)]


def circle():
    """The four quarters, anticlockwise from (1, 0)."""
    quarter = QUARTER
    for _ in range(4):
        yield quarter
        quarter = [(-y, x, w) for x, y, w in quarter]


def revolved(profile, comment):
    """A .bez file of the surface that arcs of (w·radius, w·height, w) sweep around the z axis."""
    lines = [f"# {comment}", f"BEZ2{len(profile[0]) - 1}4"]
    for arc in profile:
        for quarter in circle():
            lines.append("")
            for radius, height, weight in arc:
                points = [(radius * x, radius * y, height * w, weight * w) for x, y, w in quarter]
                lines.append("   ".join(" ".join(map(str, point)) for point in points))
    return "\n".join(lines) + "\n"


def torus():
    tube = [[(2 * w + x, y, w) for x, y, w in quarter] for quarter in circle()]
    return revolved(tube, "The torus (x^2 + y^2 + z^2 + 3)^2 = 16 (x^2 + y^2), exactly.")


def sphere():
    meridian = [[(y, -x, w) for x, y, w in QUARTER], QUARTER]
    return revolved(
        meridian, "The unit sphere, exactly. Each patch has an edge collapsed to a pole."
    )


def vase():
    tenths = [
        [(0, 0), (2, 0), (4, 0), (6, 0)],
        [(6, 0), (9, 0), (14, 8), (14, 14)],
        [(14, 14), (14, 22), (5, 23), (5, 30)],
        [(5, 30), (5, 34), (6, 37), (9, 40)],
    ]
    profile = [[(radius, height, 10) for radius, height in arc] for arc in tenths]
    return revolved(profile, "An open vase of height 4, with a flat bottom.")


def wave():
    """One polynomial patch of degrees 4 and 3 over [0, 4] × [0, 3], as a .bpt file."""
    heights = [[0, 3, -3, 3, 0], [0, 4, -4, 2, 1], [1, -2, 4, -3, 0], [0, -2, 3, -2, 0]]
    points = [f"{x} {y} {z / 2:g}" for y, row in enumerate(heights) for x, z in enumerate(row)]
    return "\n".join(["1", "4 3", *points]) + "\n"


MODELS = {"torus.bez": torus, "sphere.bez": sphere, "vase.bez": vase, "wave.bpt": wave}

if __name__ == "__main__":
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent
    for name, make in MODELS.items():
        (folder / name).write_text(make(), encoding="ascii", newline="\n")
