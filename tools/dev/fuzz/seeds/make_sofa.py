"""Writes the seeds of the sofa target beside itself. Needs python3-h5py and python3-netcdf4."""

from pathlib import Path

import h5py  # type: ignore[import]
import netCDF4  # type: ignore[import]
import numpy as np

HERE = Path(__file__).parent
ANGLES = np.array([[0, 0, 1], [90, 0, 1], [180, 0, 1], [270, 0, 1], [0, 90, 1], [45, -40, 1.0]])
POINTS = np.array([[1, 0, 0], [0, 1, 0], [-1, 0, 0], [0, -1, 0], [0, 0, 1], [0.7, 0.5, -0.5]])
RESPONSES = np.tile([0, 1, 0.5, -0.25], (len(ANGLES), 2, 1))


def write_netcdf(name: str, deflate: bool) -> None:
    """As the SOFA toolboxes write, and libmysofa reads."""
    with netCDF4.Dataset(HERE / name, "w") as sofa:
        sofa.setncatts({"Conventions": "SOFA", "SOFAConventions": "SimpleFreeFieldHRIR",
                        "DataType": "FIR"})
        for dimension, size in zip("ICMRNE", (1, 3, *RESPONSES.shape, 1)):
            sofa.createDimension(dimension, size)
        for key, shape, values, kind in (("Data.IR", "MRN", RESPONSES, ""),
                                         ("Data.SamplingRate", "I", np.array(8000), ""),
                                         ("Data.Delay", "IR", np.zeros(2), ""),
                                         ("SourcePosition", "MC", ANGLES, "spherical"),
                                         ("ListenerView", "IC", POINTS[0], "cartesian")):
            variable = sofa.createVariable(key, "f8", tuple(shape), zlib=deflate and not kind)
            variable[:] = values
            if kind:
                variable.Type = kind


def write_hdf5(name: str, cartesian: bool) -> None:
    """Without checksums, so that damage gets far. Only libhdf5 reads these."""
    with h5py.File(HERE / name, "w") as sofa:
        sofa.attrs["SOFAConventions"] = "SimpleFreeFieldHRIR"
        sofa.create_dataset("Data.IR", data=RESPONSES, dtype="f4",
                            compression="gzip" if cartesian else None)
        sofa["Data.SamplingRate"] = [8000.0]
        sofa["Data.Delay"] = POINTS[:, 1:2] * [-2, 2]
        sofa["SourcePosition"] = POINTS if cartesian else ANGLES
        sofa["ListenerView"] = POINTS / 10 + [1, 0, 0] if cartesian else [[90, 0, 1.0]]
        sofa["ListenerPosition"] = [[0, 0, 0.1]]
        for key in ("SourcePosition", "ListenerView"):
            sofa[key].attrs["Type"] = np.bytes_("cartesian" if cartesian else "spherical")
        if not cartesian:
            sofa["SourcePosition"].attrs["Units"] = "degree, degree, metre"
            sofa["ListenerUp"] = [[0, 90, 1.0]]
            sofa["ListenerUp"].attrs["Type"] = "spherical"


write_netcdf("sofa-netcdf", False)
write_netcdf("sofa-netcdf-deflated", True)
write_hdf5("sofa-spherical", False)
write_hdf5("sofa-cartesian", True)
