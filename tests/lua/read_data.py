"""Reads data files with their real readers, and prints what they hold as one Lua table."""

import sys
import xml.etree.ElementTree as xml

import numpy


def lua(value):
    if isinstance(value, (numpy.ndarray, numpy.generic)):
        value = value.tolist()
    if isinstance(value, complex):
        value = [value.real, value.imag]
    if isinstance(value, dict):
        return "{" + ",".join(f"[{lua(key)}]={lua(item)}" for key, item in value.items()) + "}"
    if isinstance(value, (list, tuple)):
        return "{" + ",".join(map(lua, value)) + "}"
    if isinstance(value, str):
        return '"' + "".join(f"\\{byte}" for byte in value.encode()) + '"'
    return repr(value) if value == value else '"nan"'


def read_csv(path):
    table = numpy.atleast_1d(numpy.genfromtxt(path, delimiter=",", names=True, deletechars=""))
    return {"columns": table.dtype.names, "rows": table}


def read_npy(path):
    array = numpy.load(path)
    return {"values": array, "type": array.dtype.name}


def read_h5(path):
    import h5py

    with h5py.File(path) as file:
        held = {name: item[()] for name, item in file.items() if isinstance(item, h5py.Dataset)}
        held["type"] = held[file.attrs["field"]].dtype.name
        held["params"] = dict(file["params"].attrs) if "params" in file else {}
        return {**held, "attributes": dict(file.attrs)}


def read_vti(path):
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkIOXML import vtkXMLImageDataReader

    reader = vtkXMLImageDataReader()
    reader.SetFileName(path)
    reader.Update()
    image = reader.GetOutput()
    data = image.GetPointData()
    array = data.GetScalars() or data.GetVectors()
    return {
        "name": array.GetName(),
        "values": vtk_to_numpy(array),
        "arrays": {data.GetArrayName(i): vtk_to_numpy(data.GetArray(i)) for i in range(data.GetNumberOfArrays())},
        "points": [image.GetPoint(i) for i in range(image.GetNumberOfPoints())],
        "time": image.GetFieldData().GetArray("TimeValue").GetValue(0),
    }


def read_pvd(path):
    return [[float(entry.get("timestep")), entry.get("file")] for entry in xml.parse(path).iter("DataSet")]


READERS = {"csv": read_csv, "npy": read_npy, "h5": read_h5, "vti": read_vti, "pvd": read_pvd}
if __name__ == "__main__":
    print(lua([READERS[path.rsplit(".", 1)[1]](path) for path in sys.argv[1:]]))
