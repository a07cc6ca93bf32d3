"""Prints what VTK's own reader finds in a .vti file, as JSON."""

import json
import math
import sys

from vtkmodules.vtkIOXML import vtkXMLImageDataReader

reader = vtkXMLImageDataReader()
reader.SetFileName(sys.argv[1])
reader.Update()
image = reader.GetOutput()
points, classes = image.GetPointData(), image.GetFieldData().GetAbstractArray(0)
arrays = [points.GetArray(i) for i in range(points.GetNumberOfArrays())]
count = image.GetNumberOfPoints()
json.dump(
    {
        "places": [image.GetPoint(i) for i in range(count)],
        "arrays": {
            a.GetName(): [None if math.isnan(a.GetValue(i)) else a.GetValue(i) for i in range(count)] for a in arrays
        },
        "classes": [classes.GetValue(i) for i in range(classes.GetNumberOfValues())],
    },
    sys.stdout,
)
