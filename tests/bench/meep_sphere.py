#!/usr/bin/python3
"""The workload of spectrum.lua in Meep: the scattering spectrum of a sphere of index 2 from one pulse.

Usage: meep_sphere.py [PIXELS_PER_RADIUS [BODY]], by default 25 and "sphere". The bodies "pair" and "spheroid" are
those of spectrum_bodies.lua; for them it prints the time and the first area. Needs Debian's python3-meep.

As Meep's method requires, there are two runs: one without the sphere, whose fields on a box are subtracted from
those of the second. Both use the two mirror planes of the problem.
"""
import csv
import math
import pathlib
import statistics
import sys
import time

import meep as mp

RADIUS = 1.0
INDEX = 2.0
GAP = 0.5  # between the sphere and the absorbing layer; the flux box lies halfway
ABSORBER = 1.0
RING_TIME = 100  # after the pulse
DATA = pathlib.Path(__file__).resolve().parent.parent / "data" / "cross-sections.csv"
GLASS = mp.Medium(index=1.5)
BODIES = {  # half the length along x, and the parts
    "sphere": (RADIUS, [mp.Sphere(RADIUS, material=mp.Medium(index=INDEX))]),
    "pair": (2.25, [mp.Sphere(RADIUS, center=mp.Vector3(x), material=GLASS) for x in (-1.25, 1.25)]),
    "spheroid": (1.5, [mp.Ellipsoid(size=mp.Vector3(3, 2, 2), material=GLASS)]),
}


def exact_rows():
    """The frequencies (not angular) and the scattering areas of the Mie series."""
    with DATA.open(newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["case"] == "glass-sphere"]
    return [float(row["omega"]) / (2 * math.pi) for row in rows], [float(row["scattering"]) for row in rows]


def build(resolution, frequencies, length, geometry):
    """A simulation with a plane wave along x, polarized along z, and the six faces of its flux box."""
    side = 2 * (RADIUS + GAP + ABSORBER)
    low, high = min(frequencies), max(frequencies)
    pulse = mp.GaussianSource((low + high) / 2, fwidth=1.5 * (high - low), is_integrated=True)
    source = mp.Source(pulse, mp.Ez, center=mp.Vector3(-length - GAP), size=mp.Vector3(0, side, side))
    simulation = mp.Simulation(
        resolution=resolution,
        cell_size=mp.Vector3(2 * (length + GAP + ABSORBER), side, side),
        boundary_layers=[mp.PML(ABSORBER)],
        sources=[source],
        geometry=geometry,
        k_point=mp.Vector3(),
        symmetries=[mp.Mirror(mp.Y), mp.Mirror(mp.Z, phase=-1)],
    )
    half = mp.Vector3(length + GAP / 2, RADIUS + GAP / 2, RADIUS + GAP / 2)
    faces = []
    for normal in (mp.Vector3(1), mp.Vector3(0, 1), mp.Vector3(0, 0, 1)):
        size = (half - normal * normal.dot(half)) * 2
        for sign in (-1, 1):
            region = mp.FluxRegion(center=normal * (sign * normal.dot(half)), size=size, weight=sign)
            faces.append(simulation.add_flux(frequencies, region))
    return simulation, faces


def scattering_areas(resolution, frequencies, length, geometry):
    empty, faces = build(resolution, frequencies, length, [])
    empty.run(until_after_sources=4 * (length + GAP))
    incident = [empty.get_flux_data(face) for face in faces]
    intensities = [-flux / (2 * RADIUS + GAP) ** 2 for flux in mp.get_fluxes(faces[0])]
    empty.reset_meep()

    loaded, faces = build(resolution, frequencies, length, geometry)
    for face, fields in zip(faces, incident):
        loaded.load_minus_flux_data(face, fields)
    loaded.run(until_after_sources=RING_TIME)
    powers = [sum(fluxes) for fluxes in zip(*(mp.get_fluxes(face) for face in faces))]
    return [power / intensity for power, intensity in zip(powers, intensities)]


def main():
    resolution = int(sys.argv[1]) if len(sys.argv) > 1 else 25
    body = sys.argv[2] if len(sys.argv) > 2 else "sphere"
    frequencies, exact = exact_rows()
    if body != "sphere":
        frequencies = [(2 + 4 * k / 99) / (2 * math.pi) for k in range(100)]
    mp.verbosity(0)
    began = time.perf_counter()
    areas = scattering_areas(resolution, frequencies, *BODIES[body])
    seconds = time.perf_counter() - began
    if body != "sphere":
        print(f"seconds {seconds:.2f} area {areas[0]:.4g}")
        return
    errors = [abs(area / truth - 1) for area, truth in zip(areas, exact)]
    print(f"seconds {seconds:.2f} median {statistics.median(errors):.2e} largest {max(errors):.2e}")


if __name__ == "__main__":
    main()
