"""Small files, made on the spot."""

import libsbml

from sage_linframe import read_model


def read(folder, name, content, **options):
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return read_model(folder / name, **options)


def sbml_faults(path):
    """What libSBML's consistency check finds, apart from its advice to give every quantity a value."""
    document = libsbml.readSBMLFromFile(str(path))
    document.checkConsistency()
    faults = map(document.getError, range(document.getNumErrors()))
    return [fault.getMessage() for fault in faults if fault.getErrorId() not in (80601, 80702)]
