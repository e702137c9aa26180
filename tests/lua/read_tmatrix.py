"""Reads a .tmat.h5 file with h5py, and prints its layout and some invariants of its last matrix as a Lua table."""

import sys

import h5py
import numpy

from read_data import lua

with h5py.File(sys.argv[1]) as file:
    held = {"attributes": {"/": dict(file.attrs)}, "shape": file["tmatrix"].shape, "data": {}}

    def visit(name, item):
        held["attributes"][name] = dict(item.attrs)
        if isinstance(item, h5py.Dataset) and name != "tmatrix" and not name.startswith("modes"):
            value = item[()]
            held["data"][name] = [value.real, value.imag] if numpy.iscomplexobj(value) else value

    file.visititems(visit)
    T = file["tmatrix"][-1] if file["tmatrix"].ndim == 3 else file["tmatrix"][()]
    l, m, kind = file["modes/l"][()], file["modes/m"][()], file["modes/polarization"].asstr()[()]

held["modes"] = [[int(l[i]), int(m[i]), kind[i]] for i in range(8)]
held["first"] = [T[0, 0].real, T[0, 0].imag]
held["trace"] = -2 * numpy.pi * T.trace().real
held["squares"] = 2 * numpy.pi * numpy.sum(abs(T) ** 2)

mirrored, sign = numpy.arange(len(m)) - 4 * m, (-1.0) ** m
held["asymmetry"] = abs(T - numpy.outer(sign, sign) * T[mirrored][:, mirrored].T).max() / abs(T).max()

# A unit plane wave along z, polarized along x (Jackson, equation 10.55): k^2 times its areas.
wave = 1j**l * numpy.sqrt(numpy.pi * (2 * l + 1)) * (abs(m) == 1) * numpy.where(kind == "electric", m, 1)
held["scattering"] = numpy.sum(abs(T @ wave) ** 2)
held["extinction"] = -numpy.vdot(wave, T @ wave).real
print(lua(held))
