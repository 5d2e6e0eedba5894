"""A line through an exact torus: four hits, each with its place on the line and in space."""

from pathlib import Path

from kts_exact import geometry


def shoot():
    torus = geometry.read_model(Path(__file__).parent / "models" / "torus.bez")
    line = geometry.Line(origin=(-4, "-1/2", "-1/4"), direction=(1, "1/5", "1/10"))
    return geometry.intersect_line(torus, line)


if __name__ == "__main__":
    for hit in shoot().roots:
        x, y, z = (float(low + high) / 2 for low, high in hit.position)
        print(f"t = {float(hit.point[0]):.6f} at ({x:.4f}, {y:.4f}, {z:.4f}), patch {hit.patches}")
