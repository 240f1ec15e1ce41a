"""Reads SBML texts, as JSON strings one on each line, and prints a JSON list of errors for each."""
import json
import sys

import libsbml

for line in sys.stdin:
    document = libsbml.readSBMLFromString(json.loads(line))
    document.checkConsistency()
    found = [document.getError(i) for i in range(document.getNumErrors())]
    errors = [one for one in found if one.getSeverity() >= libsbml.LIBSBML_SEV_ERROR]
    print(json.dumps([f"{one.getErrorId()} in line {one.getLine()}: {one.getMessage()}" for one in errors]))
